// The tests of PostgreSQL databases whose encoding is not UTF-8.
#ifndef SPANEX_TESTS_POSTGRESQL_ENCODINGS_HPP
#define SPANEX_TESTS_POSTGRESQL_ENCODINGS_HPP

#include "postgresql.hpp"
#include "runner.hpp"

// Makes it the first time.
inline std::string database_in(host &db, const std::string &encoding) {
    if (db.run("SELECT 1 FROM pg_database WHERE datname = $1", {encoding}).empty())
        CHECK_SQL(db, "",
                  "CREATE DATABASE \"" + encoding + "\" TEMPLATE template0 LOCALE 'C' ENCODING '" + encoding +
                      "'");
    return encoding;
}

inline void other_encodings_work(host &db) {
    std::string query = "SELECT variable, start, text, substr($2, start, length) FROM spanex_matches($1, $2)";
    postgresql_host latin(database_in(db, "LATIN1")), japanese(database_in(db, "EUC_JP"));
    CHECK_SQL(latin, "à|3|É|É;", query, {"(?i)(?<à>é)", "ñßÉ"});
    CHECK_SQL(latin, "É;", "SELECT * FROM spanex_records('(?<à>É)', 'ñÉ') AS m(à text)");
    CHECK_ERROR(latin.run(query, {"(?<à>a)(?<à>b)", ""}), "à");
    // The message names a variable that the encoding cannot spell.
    CHECK_ERROR(latin.run("SELECT spanex_count($1, $1)", {{"(?<語>a)(?<語>b)", true}}), "\\x{8A9E}");
    CHECK_SQL(japanese, "match|3|語|語;", query, {"語", "日本語"});

    postgresql_host bytes(database_in(db, "SQL_ASCII")), combining(database_in(db, "EUC_JIS_2004"));
    CHECK_SQL(bytes, "match|3|é|é;", query, {"é", "ñé"});
    CHECK_SQL(combining, "match|2|a|a;", query, {"a", "かa"});
    CHECK_ERROR(combining.run(query, {"a", "か\u309Aa"}), "two in Unicode");
}

inline void a_byte_that_unicode_lacks_is_a_character(host &db) {
    postgresql_host windows(database_in(db, "WIN1252"));
    CHECK_SQL(windows, "", "CREATE TABLE t AS SELECT '€' || chr(129) || 'é' AS body");
    CHECK_SQL(windows, "1|1|1|2;",
              "SELECT body ~ '€.é', spanex_is_match('€.é', body), spanex_count('\\x81', body), "
              "spanex_count('[€\\w]', body) FROM t");
    CHECK_SQL(windows, "2|81e9;",
              "SELECT start, encode(convert_to(text, 'WIN1252'), 'hex') FROM t, spanex_matches(chr(129) || "
              "'.', body)");
}

// All the codes that begin with the prefix and go on with one or two high bytes, as a query.
inline std::string codes(const std::string &prefix, int bytes) {
    return "SELECT decode('" + prefix + "' || to_hex(a)" + (bytes == 2 ? " || to_hex(b)" : "") +
           ", 'hex') FROM " +
           (bytes == 2 ? "generate_series(161, 254) AS a, generate_series(161, 254) AS b"
                       : "generate_series(128, 255) AS a");
}

// Each encoding has codes that Unicode lacks, and EUC_JP has characters with two codes.
inline void every_code_comes_back_as_it_was(host &db) {
    struct {
        std::string encoding, codes, lacking;
    } const cases[] = {
        {"WIN1253", codes("", 1), "81,9f,aa,d2,ff"},
        {"EUC_JP", codes("", 2) + " UNION ALL " + codes("8f", 2), "f5a1,f5a2,f6a1,fefe,8ff5a1,8ffefe"},
        {"EUC_TW", codes("", 2) + " UNION ALL " + codes("8ea7", 2) + " UNION ALL " + codes("8ea6", 2),
         "fefe,8ea6fefe,8ea7fefe,8ea7fefd"}};
    for (const auto &[encoding, all, lacking] : cases) {
        snprintf(check_context, sizeof check_context, "%s", encoding.c_str());
        postgresql_host other(database_in(db, encoding));
        CHECK_SQL(other, "",
                  "CREATE TABLE t AS SELECT 'a' || convert_from(string_agg(code, ''), '" + encoding +
                      "') AS body FROM (" + all + ") AS codes(code)");
        CHECK_SQL(
            other, "1|1;",
            "SELECT spanex_count('.', body) = length(body), "
            "(SELECT string_agg(text, '' ORDER BY start) FROM spanex_matches('.', body)) = body FROM t");
        CHECK_SQL(other, "1;",
                  "SELECT bool_and(spanex_count(c, body) = 1 AND spanex_count('\\w', c) = 0) FROM t, "
                  "string_to_table($1, ',') AS code, convert_from(decode(code, 'hex'), '" +
                      encoding + "') AS c",
                  {lacking});
    }
    *check_context = 0;
}

inline void run_encoding_tests(host &db) {
    RUN(other_encodings_work(db));
    RUN(a_byte_that_unicode_lacks_is_a_character(db));
    RUN(every_code_comes_back_as_it_was(db));
}

#endif
