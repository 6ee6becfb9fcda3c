// The tests, the same in every host, of documents that are searched in chunks and of streams that are reused.
#ifndef SPANEX_TESTS_STREAMING_HPP
#define SPANEX_TESTS_STREAMING_HPP

#include "surface.hpp"

// In kilobytes.
constexpr long LOW_LIMIT = 8000;

// For `a+`: three mappings, and much later a run that needs more than LOW_LIMIT however it is searched.
inline std::string easy_then_hard(host &database) {
    return "'a a a' || replace(" + database.run_of_a(2000000) + ", 'a', 'é') || " +
           database.run_of_a(4000000);
}

inline void a_limit_stops_the_search(host &database) {
    std::string call = "spanex_matches('a+', " + easy_then_hard(database);
    database.set_memory_limit(LOW_LIMIT);
    CHECK_SQL(database, "1;3;5;", "SELECT start FROM " + call + ", 3)");
    CHECK_SQL(database, "1;1;1;", "SELECT 1 FROM " + database.lazily(call + ")") + " LIMIT 3");
    CHECK_ERROR(database.run("SELECT start FROM " + call + ", 4)"), "memory limit");
    CHECK_ERROR(database.run("SELECT 1 FROM " + database.lazily(call + ")") + " LIMIT 4"), "memory limit");
    database.set_memory_limit(1 << 20);
}

inline void large_documents_need_little_memory(host &database) {
    std::string document;
    while (document.size() < 8000000) document += "a ";
    CHECK(spanex_index_memory_usage(spanex::spanner("a").index(document).get()) > 2 * LOW_LIMIT * 1024);
    database.set_memory_limit(LOW_LIMIT);
    CHECK_SQL(database, "4000000;", "SELECT spanex_count('a', $1)", {document});
    CHECK_SQL(database, "4000000;", "SELECT count(*) FROM " + database.lazily("spanex_matches('a', $1)"),
              {document});
    database.set_memory_limit(1 << 20);
}

// The limit has no room for the text that a stream holds back, but has for the few mappings.
inline void sparse_documents_fit_a_tiny_limit(host &database) {
    std::string document = "b" + std::string(2000000, ' ') + "b";
    database.set_memory_limit(100);
    CHECK_SQL(database, "1|1|2;2|2000002|2;",
              "SELECT mapping, start, spanex_count('b', $1) FROM spanex_matches('b', $1)", {document});
    database.set_memory_limit(1 << 20);
}

inline void a_kept_stream_takes_a_new_limit(host &database) {
    std::string arguments = "('a+', " + database.run_of_a(30000);
    for (std::string query : {"SELECT sign(spanex_count" + arguments + "))",
                              "SELECT mapping FROM spanex_matches" + arguments + ", 1)"}) {
        CHECK_SQL(database, "1;", query);
        database.set_memory_limit(20);
        CHECK_ERROR(database.run(query), "memory limit of 20480 bytes");
        database.set_memory_limit(1 << 20);
        CHECK_SQL(database, "1;", query);
    }
}

// Each run of `a` has fewer than 2^64 mappings, and is decided in another chunk than the next.
inline void the_sum_of_chunks_can_overflow(host &database) {
    std::string call = "SELECT spanex_count('(?<x>a*)a*(?<y>a*)', $1)";
    std::string run = std::string(130000, 'a') + std::string(3000000, ' ');
    std::string in_one = database.run(call, {std::string(200000, 'a')});
    CHECK_ERROR(in_one, "2^64");
    CHECK_SQL(database, in_one.c_str(), call, {run + run});
}

inline std::string rows_by_the_library(const spanex::spanner &spanner, const value &document) {
    spanex::offset_map characters(document.bytes, spanex::offset_unit::characters);
    spanex::index index = spanner.index(document.bytes);
    std::vector<std::string> variables = spanner.variables();
    std::vector<uint64_t> row(2 * variables.size());
    std::string expected;
    spanex_cursor *cursor = cursor_of(index.get());
    for (size_t number = 1, rows; spanex_cursor_next_batch(cursor, row.data(), 1, &rows) == SPANEX_OK;
         number++)
        expected += expected_rows(number, row.data(), variables, document, characters);
    spanex_cursor_free(cursor);
    return expected;
}

inline void characters_may_cross_chunks(host &database) {
    // The unit has 11 bytes, so the ends of successive chunks fall at each place in it.
    std::string document(100, 'x');
    for (int i = 0; i < 80000; i++) document += i % 5000 == 7 ? "<é€😀>" : "aé€😀 ";
    // Matches at every end of a chunk; an unset variable; ends that lie chunks apart; no variable at all.
    for (const char *pattern : {"é€😀", "(?<x><)(?<y>é)?", "(?<from><).*(?<to>>)", "(?<x>>)?"})
        for (bool is_blob : {false, true}) {
            spanex::spanner spanner(pattern);
            std::string expected = rows_by_the_library(spanner, {document, is_blob});
            CHECK(!expected.empty());
            CHECK(expected ==
                  database.run("SELECT * FROM spanex_matches($1, $2)", {pattern, {document, is_blob}}));
            CHECK_SQL(database, (std::to_string(spanner.index(document).count()) + ";").c_str(),
                      "SELECT spanex_count($1, $2)", {pattern, {document, is_blob}});
        }
}

inline void one_pattern_serves_several_calls_at_once(host &database) {
    // More scans than a pattern keeps streams for.
    std::string tables = "spanex_matches('a', 'aa') AS m0";
    for (int i = 1; i < 6; i++)
        tables += ", spanex_matches('a', 'é' || m" + std::to_string(i - 1) + ".text || 'a') AS m" +
                  std::to_string(i);
    CHECK_SQL(database, "64|96|160|128;",
              "SELECT count(*), sum(m0.start), sum(m5.start), sum(spanex_count('a', m3.text || 'a')) FROM " +
                  tables);

    // The outer scan is in the middle of its document whenever the inner ones run.
    std::string gap(100000, ' '), document = "a" + gap + "éa" + gap + "a" + gap;
    CHECK_SQL(database, "1|3|300007;100003|3|300008;200004|3|300008;",
              "SELECT start, spanex_count('a', $1 || substr(text, 2)), "
              "(SELECT max(i.start) FROM spanex_matches('a', $1 || CASE o.mapping WHEN 1 THEN 'éé' ELSE "
              "'ééé' END || o.text) AS i) "
              "FROM spanex_matches('a', $1) AS o",
              {document});
    CHECK_SQL(database, "3;",
              "SELECT sum(spanex_count('a', substr(CAST(m AS text), 1, 0) || 'a')) FROM " +
                  database.lazily("spanex_matches('a', $1)"),
              {document});
}

// The first row comes at once, so the work is that of a later one.
inline void a_later_row_can_be_cancelled(host &database) {
    std::string call = "spanex_matches('c|c (?:(?:a.){20011})*(?:a.|.aa){20000}b', 'c' || " +
                       database.run_of_a(200000) + " || 'c ' || " + database.run_of_a(4000000) + " || 'b')";
    CHECK_SQL(database, "1;", "SELECT 1 FROM " + database.lazily(call) + " LIMIT 1");
    CHECK_TEXT(database.run_and_cancel("SELECT count(*) FROM " + database.lazily(call)).c_str(), "cancelled");
    CHECK_SQL(database, "1;", "SELECT 1 FROM " + database.lazily(call) + " LIMIT 1");
}

inline void run_streaming_tests(host &database) {
    RUN(a_limit_stops_the_search(database));
    RUN(large_documents_need_little_memory(database));
    RUN(sparse_documents_fit_a_tiny_limit(database));
    RUN(a_kept_stream_takes_a_new_limit(database));
    RUN(the_sum_of_chunks_can_overflow(database));
    RUN(characters_may_cross_chunks(database));
    RUN(one_pattern_serves_several_calls_at_once(database));
    RUN(a_later_row_can_be_cancelled(database));
}

#endif
