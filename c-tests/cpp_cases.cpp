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
    }
}

int main() { for_each_case("tests/cases.tsv", run); }
