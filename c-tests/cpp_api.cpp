// What spanex.hpp adds to the C API: ownership, exceptions, ranges and the algebra's types.
#include "check.h"

#include <spanex.hpp>

using spanex::span;
using spanex::spanner;

#define CHECK_THROWS(expression, expected, words)                                                            \
    try {                                                                                                    \
        (void)(expression);                                                                                  \
        CHECK(!"it throws");                                                                                 \
    } catch (const spanex::error &error) {                                                                   \
        CHECK_STATUS(error.status(), expected);                                                              \
        CHECK(strstr(error.what(), words));                                                                  \
    }

// Each mapping as its `name=text` pairs and a semicolon.
static std::string find(const spanner &query, std::string_view document) {
    std::string found;
    for (const auto &m : query.index(document)) {
        for (const std::string &name : query.variables())
            if (m[name]) found += name + "=" + std::string(m[name]->in(document)) + " ";
        found += ";";
    }
    return found;
}

#define CHECK_FINDS(query, document, expected) CHECK_TEXT(find(query, document).c_str(), expected)

static void errors_carry_their_cause() {
    try {
        spanner("ab(?=c*)");
        CHECK(!"it throws");
    } catch (const spanex::error &error) {
        CHECK_STATUS(error.status(), SPANEX_ERROR_UNSUPPORTED);
        CHECK(error.offset() == 2u);
    }
    spanner a("a");
    CHECK(spanner("(ab){9999}").memory_usage() > 10 * a.memory_usage());
    CHECK_THROWS(spanner("a", {1u << 30}), SPANEX_ERROR_INVALID_ARGUMENT, "flags");
    CHECK_THROWS(a.variable_index("x"), SPANEX_ERROR_UNKNOWN_VARIABLE, "`x`");
    CHECK_THROWS((*a.index("a").begin())["x"], SPANEX_ERROR_UNKNOWN_VARIABLE, "`x`");
    CHECK_THROWS((*a.index("a").begin())[1], SPANEX_ERROR_UNKNOWN_VARIABLE, "1");
    CHECK_THROWS(a.project({std::string("match\0x", 7)}), SPANEX_ERROR_INVALID_ARGUMENT, "NUL");
}

static void limits_reach_the_library() {
    CHECK_THROWS(spanner("abc", {0, 2}), SPANEX_ERROR_PATTERN_LIMIT, "pattern limit");
    CHECK_THROWS(spanner("(((a)))", {0, {}, 2}), SPANEX_ERROR_NESTING_LIMIT, "nesting limit");
    CHECK_THROWS(spanner("(?<x>a)(?<y>b)", {0, {}, {}, 1}), SPANEX_ERROR_VARIABLE_LIMIT, "variable limit");
    CHECK_THROWS(spanner("(ab){99}", {0, {}, {}, {}, 50}), SPANEX_ERROR_SIZE_LIMIT, "size limit");
    spanex::index_options small;
    small.memory_limit = 1000;
    CHECK_THROWS(spanner("a+").index(std::string(100000, 'a'), small), SPANEX_ERROR_MEMORY_LIMIT, "1000");
}

static void progress_cancels_and_may_throw() {
    spanner query("a+");
    std::string document(200000, 'a');
    spanex::index_options options;
    options.progress = [](uint64_t, uint64_t) { return false; };
    CHECK_THROWS(query.index(document, options), SPANEX_ERROR_CANCELLED, "");
    options.progress = [](uint64_t, uint64_t) -> bool { throw 42; };
    try {
        query.index(document, options);
        CHECK(!"it throws");
    } catch (int thrown) {
        CHECK_EQUAL(thrown, 42);
    }
    CHECK_EQUAL(query.index(document).count(), 200000ull * 200001 / 2);
}

static void mappings_outlive_everything() {
    std::vector<spanex::mapping> kept;
    {
        spanex::index index = spanner("(?<x>a)").index(std::string(5000, 'a'));
        CHECK(index.stats().form == spanex::index_form::graph && index.stats().bytes > 0);
        kept.assign(index.begin(), index.end());
    }
    CHECK_EQUAL(kept.size(), 5000);
    for (size_t i = 0; i < kept.size(); i++) CHECK((kept[i]["x"] == span{i, i + 1}));
}

static void cursors_seek_and_move() {
    spanex::cursor cursor = spanner("a").index("aaaa").cursor();
    auto it = cursor.begin();
    CHECK_EQUAL((*it++)[0]->start, 0);
    CHECK_EQUAL((*it)[0]->start, 1);
    CHECK(cursor.seek(0) && cursor.next());

    spanex::cursor moved = std::move(cursor);
    CHECK_EQUAL((*moved.next())[0]->start, 1);
    CHECK_THROWS(cursor.next(), SPANEX_ERROR_NULL_ARGUMENT, "");
    CHECK(!moved.seek(4) && !moved.next());
}

static void the_algebra_composes() {
    spanner x("(?<x>a+)"), y("(?<y>b)");
    CHECK_FINDS(x.union_with(y), "ab", "x=a ;y=b ;");
    CHECK_FINDS(x.join(spanner("(?<x>..)")), "aab", "x=aa ;");
    CHECK_FINDS(x.join(y).project({"y", "x"}), "ab", "y=b x=a ;");
    CHECK_FINDS(x.project({}), "aaa", ";");
    CHECK_FINDS(x.rename({{"x", "z"}}), "a", "z=a ;");
    CHECK_FINDS(spanner("(?<x>a+)").select(spanex::selection::maximal), "aa a", "x=aa ;x=a ;");
    CHECK_FINDS(x.join(y).rename({{"x", "y"}, {"y", "x"}}), "ab", "y=a x=b ;");
    CHECK_FINDS(x.followed_by("x", y, "y", 1, spanex::unbounded), "ab b", "x=a y=b ;");
    CHECK_FINDS(spanner::dictionary("w", {"he", "she"}), "she", "w=she ;w=he ;");
    CHECK_FINDS(spanner::dictionary("w", std::vector<std::string>{"he"}, SPANEX_DICTIONARY_WHOLE_WORDS,
                                    {SPANEX_FLAG_CASE_INSENSITIVE}),
                "she HE", "w=HE ;");
    CHECK_EQUAL(x.to_dot().find("digraph"), 0);
    CHECK_THROWS(x.join(spanner("a", {SPANEX_FLAG_BYTES})), SPANEX_ERROR_MODE_MISMATCH, "bytes");
}

static void automata_are_built() {
    spanex::builder builder;
    uint32_t x = builder.add_variable("x"), s[4];
    for (uint32_t &state : s) state = builder.add_state();
    builder.set_initial(s[0]);
    builder.set_final(s[3]);
    builder.add_marker(s[0], 2 * x, s[1]);
    builder.add_bytes(s[1], 'a', 'z', s[1]);
    builder.add_marker_set(s[1], {2 * x + 1}, s[2]);
    builder.add_empty(s[2], s[3]);
    CHECK_FINDS(builder.build(), "abc", "x=abc ;");
    builder.set_final(s[1]);
    CHECK_THROWS(builder.build(), SPANEX_ERROR_NOT_SEQUENTIAL, "x");
    CHECK_FINDS(builder.build(SPANEX_BUILD_MAKE_SEQUENTIAL), "abc", "x=abc ;");
    CHECK_THROWS(builder.set_final(9), SPANEX_ERROR_STATE_OUT_OF_RANGE, "no state 9");
}

static void offsets_convert() {
    CHECK((spanex::offset_map("é😀!", spanex::offset_unit::utf16).convert({2, 7}) == span{1, 4}));
    spanex::offset_map characters("é😀!", spanex::offset_unit::characters);
    CHECK((characters.convert({2, 7}) == span{1, 3}));
    CHECK_THROWS(characters.convert({2, 8}), SPANEX_ERROR_INVALID_ARGUMENT, "document");
}

int main() {
    CHECK(spanex::version() == SPANEX_VERSION);
    errors_carry_their_cause();
    limits_reach_the_library();
    progress_cancels_and_may_throw();
    mappings_outlive_everything();
    cursors_seek_and_move();
    the_algebra_composes();
    automata_are_built();
    offsets_convert();
}
