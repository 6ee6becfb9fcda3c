// The tests of the SQL that is the same in every host.
#ifndef SPANEX_TESTS_SURFACE_HPP
#define SPANEX_TESTS_SURFACE_HPP

#include "cases.h"
#include "log_table.hpp"
#include "runner.hpp"

#include <fstream>
#include <spanex.hpp>

// The rows of spanex_matches for one mapping, given as a row of a batch.
inline std::string expected_rows(size_t number, const uint64_t *row,
                                 const std::vector<std::string> &variables, const value &document,
                                 const spanex::offset_map &characters) {
    std::string rows, mapping = std::to_string(number) + "|";
    for (size_t v = 0; v < variables.size(); v++) {
        if (row[2 * v] == SPANEX_UNSET) continue;
        spanex::span bytes{row[2 * v], row[2 * v + 1]},
            units = document.is_blob ? bytes : characters.convert(bytes);
        std::string text(bytes.in(document.bytes));
        rows += mapping + variables[v] + "|" + std::to_string(units.start + 1) + "|" +
                std::to_string(units.size()) + "|" + (document.is_blob ? "<" + text + ">" : text) + ";";
    }
    return rows.empty() ? mapping + "NULL|NULL|NULL|NULL;" : rows;
}

inline std::string expected_rows(size_t number, const uint64_t *row,
                                 const std::vector<std::string> &variables, const value &document) {
    return expected_rows(number, row, variables, document,
                         spanex::offset_map(document.bytes, spanex::offset_unit::characters));
}

inline void check_case(host &database, const test_case *c, bool as_blob) {
    std::string flags;
    for (int i = 0; i < 5; i++)
        if (c->flags & 1 << i) flags += "imsRx"[i];
    value pattern((flags.empty() ? "" : "(?" + flags + ")") + std::string(c->pattern, c->pattern_len),
                  c->flags & SPANEX_FLAG_BYTES);
    value document({c->document, c->document_len}, as_blob);
    std::string expected, count = std::to_string(c->row_count);
    for (size_t row = 0; row < c->row_count; row++)
        expected += expected_rows(row + 1, c->rows + 2 * row * c->variable_count,
                                  {c->variables, c->variables + c->variable_count}, document);
    std::string found = database.run("SELECT * FROM spanex_matches($1, $2)", {pattern, document});
    CHECK_TEXT(found.c_str(), expected.c_str());
    CHECK(found == expected);
    CHECK_SQL(database, (count + (c->row_count ? "|1;" : "|0;")).c_str(),
              "SELECT spanex_count($1, $2), spanex_is_match($1, $2)", {pattern, document});
    // SQLite's substr ends a text at NUL.
    if (as_blob || document.bytes.find('\0') == std::string::npos)
        CHECK_SQL(database, "",
                  "SELECT * FROM spanex_matches($1, $2) WHERE substr($2, start, length) <> text",
                  {pattern, document});
}

inline void the_shared_cases_pass(host &database) {
    static host *current;
    current = &database;
    for_each_case("tests/cases.tsv", [](const test_case *c) {
        check_case(*current, c, true);
        // Hosts have their own idea of the characters in ill-formed text, if they take it at all.
        if (!(c->flags & SPANEX_FLAG_BYTES) && !strstr(c->name, "ill-formed") &&
            current->holds_as_text({c->document, c->document_len}))
            check_case(*current, c, false);
    });
    *check_context = 0;
}

inline void null_gives_nothing(host &database) {
    for (std::string arguments : {"NULL, 'a'", "'a', NULL"}) {
        CHECK_SQL(database, "", "SELECT * FROM spanex_matches(" + arguments + ")");
        CHECK_SQL(database, "NULL|NULL;",
                  "SELECT spanex_count(" + arguments + "), spanex_is_match(" + arguments + ")");
    }
    CHECK_SQL(database, "", "SELECT * FROM spanex_matches('a', 'a', NULL)");
}

inline void the_limit_counts_mappings(host &database) {
    CHECK_SQL(database, "1|a;1|b;2|c;2|d;",
              "SELECT mapping, text FROM spanex_matches('(?<x>\\w)-(?<y>\\w)', 'a-b c-d e-f', 2)");
    CHECK_SQL(database, "", "SELECT * FROM spanex_matches('a', 'a', 0)");
    CHECK_SQL(database, "1000|1000;",
              "SELECT count(*), max(length) FROM spanex_matches('a+', " + database.run_of_a(100000) +
                  ", 1000)");
    CHECK_SQL(database, "5000050000;", "SELECT spanex_count('a+', " + database.run_of_a(100000) + ")");
    CHECK_ERROR(database.run("SELECT * FROM spanex_matches('a', 'a', -1)"), "not negative");
}

inline void errors_have_the_librarys_message(host &database) {
    for (std::string call : {"spanex_count", "spanex_is_match", "* FROM spanex_matches"}) {
        std::string failure = database.run("SELECT " + call + "('ab\\1', 'a')");
        CHECK_ERROR(failure, "backreference");
        CHECK_ERROR(failure, "offset 2 of the pattern");
        CHECK_ERROR(database.run("SELECT " + call + "('(?<x%s>a)', 'a')"), "spanex: ");
    }
    std::string too_large = database.run("SELECT spanex_count('((ab){5000}){5000}', 'a')");
    CHECK_ERROR(too_large, "size limit");
    CHECK(too_large.find("options") == std::string::npos);
    // 130,003 choose 4 lies between 2^63 and 2^64.
    CHECK_ERROR(database.run("SELECT spanex_count('(?<x>a*)a*(?<y>a*)', " + database.run_of_a(130000) + ")"),
                "holds");
    CHECK_ERROR(database.run("SELECT spanex_count('(?<x>a*)a*(?<y>a*)', " + database.run_of_a(200000) + ")"),
                "2^64");
}

inline void the_memory_limit_holds(host &database) {
    std::string query = "SELECT count(*) FROM spanex_matches('a', " + database.run_of_a(500000) + ")";
    database.set_memory_limit(100);
    CHECK_ERROR(database.run(query), "memory_limit");
    database.set_memory_limit(1 << 20);
    CHECK_SQL(database, "500000;", query);
}

// More patterns than the cache keeps, while a scan still needs the first.
inline void a_scan_outlives_the_cache(host &database) {
    CHECK_SQL(database, "x|200;x|200;",
              "SELECT variable, (SELECT sum(spanex_count(text || '{1,' || n || '}', 'a')) FROM " +
                  database.numbers(200) + ") FROM spanex_matches('(?<x>a)', 'aa')");
}

inline void a_million_rows_agree_with_the_library(host &database) {
    std::vector<std::string> lines = make_log_table(database);
    const char *pattern = "(?<user>[a-z]+\\d+)@(?<site>\\w+)\\b|(?<slow>100\\d) ms";
    spanex::spanner spanner(pattern);
    std::string expected;
    uint64_t mappings = 0, matching = 0;
    for (size_t i = 0; i < lines.size(); i++) {
        spanex::index index = spanner.index(lines[i]);
        spanex_cursor *cursor = cursor_of(index.get());
        uint64_t row[6];
        size_t number = 0;
        for (size_t rows; spanex_cursor_next_batch(cursor, row, 1, &rows) == SPANEX_OK;)
            expected += expected_rows(100 * (i + 1) + ++number, row, spanner.variables(), lines[i]);
        spanex_cursor_free(cursor);
        mappings += number;
        matching += number > 0;
    }
    CHECK(matching > 10000);
    CHECK(expected == database.run("SELECT 100 * id + mapping, variable, start, length, text "
                                   "FROM log, spanex_matches($1, line) ORDER BY 1, start",
                                   {pattern}));
    CHECK_SQL(
        database, (std::to_string(mappings) + "|" + std::to_string(matching) + ";").c_str(),
        "SELECT sum(spanex_count($1, line)), count(*) FILTER (WHERE spanex_is_match($1, line)) FROM log",
        {pattern});
}

// It has too many sets of states to cache.
constexpr const char *ENDLESS_PATTERN = "^(?:(?:a.){20011})*(?:a.|.aa){20000}b";

// A query that would take many minutes.
inline std::string endless(host &database, const std::string &call) {
    return "SELECT " + call + "('" + ENDLESS_PATTERN + "', " + database.run_of_a(4000000) + " || 'b')";
}

inline void long_work_can_be_cancelled(host &database) {
    for (const char *call : {"spanex_count", "spanex_is_match", "* FROM spanex_matches"})
        CHECK_TEXT(database.run_and_cancel(endless(database, call)).c_str(), "cancelled");
    CHECK_SQL(database, "2;", "SELECT spanex_count('a', 'aa')");
}

inline long private_kilobytes(host &database) {
    std::ifstream status("/proc/" + std::to_string(database.process()) + "/status");
    std::string word;
    long kilobytes = 0;
    while (status >> word && word != "RssAnon:") {
    }
    CHECK(status >> kilobytes);
    return kilobytes;
}

// Each search holds hundreds of kilobytes, so a leak in any one would pass the bound.
inline void memory_stays_flat(host &database) {
    std::string many = "spanex_matches('a', " + database.run_of_a(400000) + " || 'é'";
    int patterns = 0;
    auto compile_another = [&] {
        CHECK_SQL(database, "0;", "SELECT spanex_count('\\w{9}" + std::to_string(patterns++) + "', 'a')");
    };
    auto round = [&] {
        CHECK_SQL(database, "3;", "SELECT count(*) FROM " + many + ", 3)");
        CHECK_SQL(database, "1;", "SELECT 1 FROM " + database.lazily(many + ")") + " LIMIT 1");
        CHECK_ERROR(database.run("SELECT spanex_count('((' || CAST(m AS text), '') FROM " +
                                 database.lazily(many + ")")),
                    "spanex: ");
        compile_another();
        CHECK_TEXT(database.run_and_cancel(endless(database, "* FROM spanex_matches")).c_str(), "cancelled");
        database.set_memory_limit(500);
        CHECK_ERROR(database.run("SELECT * FROM " + many + ")"), "memory limit");
        database.set_memory_limit(1 << 20);
    };
    // The cache of patterns fills, and the allocator warms up.
    while (patterns < 60) compile_another();
    while (patterns < 70) round();
    long before = private_kilobytes(database);
    while (patterns < 170) round();
    snprintf(check_context, sizeof check_context, "from %ld kB to %ld", before, private_kilobytes(database));
    CHECK(private_kilobytes(database) < before + 16000);
    *check_context = 0;
}

// Each of these patterns holds some tens of megabytes.
inline void large_patterns_do_not_pile_up(host &database) {
    long before = private_kilobytes(database);
    CHECK_SQL(database, "0;",
              "SELECT sum(spanex_count('(?:ab){150000}' || n, 'a')) FROM " + database.numbers(25));
    CHECK(private_kilobytes(database) < before + 500000);
}

inline void run_quick_tests(host &database) {
    RUN(the_shared_cases_pass(database));
    RUN(null_gives_nothing(database));
    RUN(the_limit_counts_mappings(database));
    RUN(errors_have_the_librarys_message(database));
    RUN(the_memory_limit_holds(database));
    RUN(a_scan_outlives_the_cache(database));
    RUN(long_work_can_be_cancelled(database));
}

#endif
