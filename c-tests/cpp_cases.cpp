// The shared file of cases, through spanex.hpp.
#include "cases.h"

#include <spanex.hpp>

static void check_row(const spanex::mapping &m, const test_case *c, size_t row) {
    CHECK(row < c->row_count);
    CHECK_EQUAL(m.size(), c->variable_count);
    for (size_t v = 0; v < m.size(); v++) {
        const uint64_t *ends = &c->rows[2 * (row * m.size() + v)];
        CHECK_EQUAL(m[v] ? m[v]->start : SPANEX_UNSET, ends[0]);
        CHECK_EQUAL(m[v] ? m[v]->end : SPANEX_UNSET, ends[1]);
        CHECK(m[c->variables[v]] == m[v]);
    }
}

static void check_stream(spanex::stream stream, const test_case *c) {
    std::string_view document(c->document, c->document_len);
    size_t row = 0;
    auto check_ready = [&] {
        for (const auto &m : stream) check_row(m, c, row++);
    };
    for (size_t cut = 0; cut <= document.size(); cut++) {
        stream.reset();
        stream.write(document.substr(0, cut));
        stream.flush();
        check_ready();
        stream.write(document.substr(cut));
        stream.finish();
        check_ready();
        CHECK_EQUAL(std::exchange(row, 0), c->row_count);
    }
    stream.load(document);
    check_ready();
    CHECK_EQUAL(row, c->row_count);
}

static void check_many(spanex::stream stream, const test_case *c) {
    std::string document(c->document, c->document_len), buffer = document + document;
    size_t offsets[] = {0, document.size(), buffer.size()}, seen = 0;
    spanex::documents twice(buffer, offsets);
    CHECK(stream.count_many(twice) == std::vector<uint64_t>(2, c->row_count));
    CHECK(stream.match_many(twice) == std::vector<bool>(2, c->row_count > 0));
    stream.load_many(twice);
    for (const auto &m : stream) {
        CHECK(seen < 2 * c->row_count);
        CHECK_EQUAL(m.document(), seen / c->row_count);
        check_row(m, c, seen++ % c->row_count);
    }
    CHECK_EQUAL(seen, 2 * c->row_count);
}

// Has nothing to give at the cut until it is asked to wait.
struct cut_buffer : std::streambuf {
    std::string text;
    cut_buffer(std::string_view document, size_t cut) : text(document) {
        setg(text.data(), text.data(), text.data() + cut);
    }
    int_type underflow() override {
        setg(text.data(), gptr(), text.data() + text.size());
        return gptr() == egptr() ? traits_type::eof() : traits_type::to_int_type(*gptr());
    }
};

static void check_scan(const spanex::spanner &spanner, spanex::algorithm algorithm, const test_case *c) {
    std::string_view document(c->document, c->document_len);
    for (size_t cut = 0; cut <= document.size(); cut++) {
        cut_buffer buffer(document, cut);
        std::istream input(&buffer);
        size_t row = 0;
        for (const spanex::match &m : spanner.scan(input, {algorithm})) {
            check_row(m, c, row++);
            for (size_t v = 0; v < m.size(); v++)
                CHECK(m[v] ? m.text(c->variables[v]) == m[v]->in(document) : !m.text(v));
        }
        CHECK_EQUAL(row, c->row_count);
    }
}

static void run(const test_case *c) {
    std::string_view document(c->document, c->document_len);
    spanex::spanner spanner({c->pattern, c->pattern_len}, {c->flags});
    CHECK(spanner.variables() == std::vector<std::string>(c->variables, c->variables + c->variable_count));
    CHECK_EQUAL(spanner.is_bytes(), (c->flags & SPANEX_FLAG_BYTES) != 0);
    CHECK_EQUAL(spanner.is_match(document), c->row_count > 0);

    for (auto algorithm : {spanex::algorithm::automatic, spanex::algorithm::matrix}) {
        spanex::index index = spanner.index(document, {algorithm});
        size_t row = 0;
        for (const auto &m : index) check_row(m, c, row++);
        CHECK_EQUAL(row, c->row_count);
        CHECK_EQUAL(index.count(), c->row_count);

        spanex::cursor cursor = index.cursor();
        CHECK_EQUAL(cursor.seek(row /= 2), c->row_count > 0);
        for (const auto &m : cursor) check_row(m, c, row++);
        CHECK_EQUAL(row, c->row_count);

        check_stream(spanner.stream({algorithm}), c);
        check_many(spanner.stream({algorithm}), c);
        check_scan(spanner, algorithm, c);
    }
}

int main() { for_each_case("tests/cases.tsv", run); }
