// What spanex::stream adds to the C API: batches that the caller cannot see, and a callback that moves.
#include "check.h"

#include <spanex.hpp>

using spanex::span;
using spanex::spanner;

template <class Work> static spanex_status status_of(Work work) {
    try {
        work();
        return SPANEX_OK;
    } catch (const spanex::error &error) {
        return error.status();
    }
}

#define CHECK_GIVES(expression, expected) CHECK_STATUS(status_of([&] { expression; }), expected)

static void fetched_mappings_are_still_unread() {
    spanex::stream stream = spanner("a").stream();
    stream.load("aaaaa");
    spanex::mapping first = *stream.next();
    CHECK(stream.needed_from() <= 1);
    CHECK_EQUAL(stream.count(), 4);
    CHECK(!stream.next() && stream.needed_from() == 5 && stream.memory_usage() > 0);

    stream.load("aaa");
    CHECK(stream.next());
    stream.load("..aa");
    CHECK(((*stream.next())[0] == span{2, 3}));
    stream.reset();
    CHECK(!stream.next() && (first["match"] == span{0, 1}));
}

static void many_documents() {
    spanex::stream stream = spanner("a.*b").stream();
    const int32_t narrow[] = {1, 3, 3, 4, 9};
    const std::vector<int64_t> wide = {1, 3, 3, 4, 9};
    std::string_view buffer = "aababab.b";
    for (spanex::documents many : {spanex::documents(buffer, narrow, 4), spanex::documents(buffer, wide)}) {
        CHECK((stream.count_many(many) == std::vector<uint64_t>{1, 0, 0, 2}));
        stream.load_many(many);
        CHECK_EQUAL(stream.next()->document(), 0);
        // A call that is refused leaves the mappings alone.
        CHECK_GIVES(stream.load_many({"aab", narrow}), SPANEX_ERROR_INVALID_ARGUMENT);
        const spanex::mapping *m = stream.next();
        CHECK((m && m->document() == 3 && (*m)[0] == span{1, 3}));
        CHECK((stream.match_many(many) == std::vector<bool>{true, false, false, true}));
        CHECK(!stream.next());
    }
    CHECK(stream.count_many({{}, std::vector<int>()}).empty());
}

static void a_failure_lasts_until_a_reset(const spanex::index_options &options, spanex_status expected) {
    spanex::stream stream = spanner("a.*b").stream(options);
    std::string long_line;
    while (long_line.size() < 1 << 20) long_line += "ab";
    stream.write("ab\nab\n");
    stream.flush();
    CHECK_GIVES(stream.write(long_line), expected);
    CHECK_GIVES(stream.finish(), expected);
    CHECK_EQUAL(stream.count(), 2);
    stream.reset();
    stream.write("abb");
    stream.finish();
    CHECK_GIVES(stream.write("b"), SPANEX_ERROR_INVALID_ARGUMENT);
    CHECK_EQUAL(stream.count(), 2);
}

static void the_callback_moves_with_the_stream() {
    spanex::stream stream =
        spanner("a+").stream({{}, {}, [thrown = 42](uint64_t, uint64_t) -> bool { throw thrown; }});
    spanex::stream moved = spanner("b").stream();
    moved = std::move(stream);
    try {
        moved.load(std::string(200000, 'a'));
        CHECK(!"it throws");
    } catch (int thrown) {
        CHECK_EQUAL(thrown, 42);
    }
    CHECK_GIVES(moved.flush(), SPANEX_ERROR_CANCELLED);

    CHECK_GIVES(stream.write("a"), SPANEX_ERROR_NULL_ARGUMENT);
    CHECK_GIVES(stream.load("a"), SPANEX_ERROR_NULL_ARGUMENT);
    CHECK_GIVES(stream.reset(), SPANEX_ERROR_NULL_ARGUMENT);
    CHECK_GIVES(stream.next(), SPANEX_ERROR_NULL_ARGUMENT);
    CHECK(stream.needed_from() == 0 && stream.memory_usage() == 0);
}

static void a_spanner_may_have_no_variable() {
    spanex::stream stream = spanner("a").project({}).stream();
    stream.load("aa");
    CHECK_EQUAL(std::distance(stream.begin(), stream.end()), 1);
}

int main() {
    fetched_mappings_are_still_unread();
    many_documents();
    a_failure_lasts_until_a_reset({{}, 1 << 19}, SPANEX_ERROR_MEMORY_LIMIT);
    a_failure_lasts_until_a_reset({{}, {}, [](uint64_t, uint64_t) { return false; }}, SPANEX_ERROR_CANCELLED);
    the_callback_moves_with_the_stream();
    a_spanner_may_have_no_variable();
}
