// The SQLite extension. `--quick` leaves out the large tests, for valgrind.
#include "sqlite.hpp"
#include "streaming.hpp"

static void rows_come_lazily(host &db) {
    std::string five_billion = "SELECT length FROM spanex_matches('a+', " + db.run_of_a(100000) + ")";
    CHECK_SQL(db, "1;2;3;4;5;6;7;", five_billion + " LIMIT 7");
    CHECK_SQL(db, "3;4;", five_billion + " ORDER BY mapping LIMIT 2 OFFSET 2");
    CHECK_SQL(db, "3;2;1;", "SELECT mapping FROM spanex_matches('a', 'aaa') ORDER BY mapping DESC");
    CHECK_TEXT(db.run_and_cancel("SELECT sum(length) FROM (" + five_billion + ")").c_str(), "cancelled");
}

static void joins_work_in_any_order(host &db) {
    CHECK_SQL(db, "", "CREATE TABLE docs (id INTEGER PRIMARY KEY, body, most)");
    CHECK_SQL(db, "", "INSERT INTO docs VALUES (1, 'aab', 1), (2, NULL, 1), (3, 'bb', 9), (4, 1221, 9)");
    CHECK_SQL(db, "", "CREATE TABLE patterns AS SELECT 'a' AS p UNION SELECT '[b2]'");
    std::string tables[] = {"docs", "patterns", "spanex_matches(p, body, most) m"};
    do {
        CHECK_SQL(db, "1|a|1;1|b|3;3|b|1;3|b|2;4|2|2;4|2|3;",
                  "SELECT id, text, start FROM " + tables[0] + ", " + tables[1] + ", " + tables[2] +
                      " ORDER BY 1, 3");
    } while (std::next_permutation(tables, tables + 3));
    CHECK_SQL(db, "1|2;2|0;3|0;4|0;",
              "SELECT id, count(text) FROM docs LEFT JOIN spanex_matches('a', body) GROUP BY id");
    CHECK_SQL(db, "1;3;", "SELECT id FROM docs WHERE EXISTS (SELECT 1 FROM spanex_matches('b', body))");
    CHECK_SQL(db, "1|2;3|1;3|2;",
              "SELECT id, mapping FROM spanex_matches m, docs WHERE m.pattern = '[ab]' AND m.document = body "
              "AND (id = 3 OR (id = 1 AND start = 2)) ORDER BY 1, 2");
    CHECK_SQL(db, "a|ab|1;b|ab|1;",
              "SELECT pattern, document, mapping FROM spanex_matches WHERE pattern IN ('a', 'b') AND "
              "document = 'ab'");
    CHECK_SQL(db, "a|1;a|1;b|1;",
              "SELECT m.text, n.mapping FROM spanex_matches('.', 'aab') m, spanex_matches('.', m.text) n");
    CHECK_ERROR(db.run("SELECT * FROM spanex_matches('a')"), "needs a pattern and a document");
    CHECK_ERROR(db.run("SELECT * FROM spanex_matches('a', 'a', 1.5)"), "whole number");
    CHECK_ERROR(db.run("SELECT spanex_count(x'61', 'a')"), "must be a BLOB");
}

static void alternatives_of_arguments_lose_no_row(host &db) {
    CHECK_SQL(db, "00|007;",
              "SELECT pattern, document FROM spanex_matches WHERE pattern IN ('00', '1.0') AND document IN "
              "('007', '1.50')");
    CHECK_SQL(db, "1;2;3;",
              "SELECT start FROM spanex_matches WHERE (pattern = 'a' AND document = 'aaa' AND start < 3) OR "
              "(pattern = 'a' AND document = 'aaa' AND start > 1)");
    CHECK_SQL(db, "a;b;",
              "SELECT text FROM spanex_matches WHERE pattern = '.' AND (document = 'a' OR document = 'b')");
    CHECK_SQL(db, "a;b;",
              "SELECT text FROM spanex_matches WHERE (pattern = 'a' AND document = 'a') OR (pattern = 'b' "
              "AND document = 'b')");
}

static void wide_tables_have_a_column_for_each_variable(host &db) {
    CHECK_SQL(db, "", "CREATE VIRTUAL TABLE pairs USING spanex('\\b(?<key>\\w+)(?:=''(?<select>\\w+)'')?,')");
    CHECK_SQL(db, "é|b;c|NULL;", "SELECT * FROM pairs('é=''b'',c,')");
    CHECK_SQL(db, "1|4|1|1;",
              "SELECT mapping, select_start, select_length, \"limit\" FROM pairs('é=''b'',c,', 1)");
    CHECK_SQL(db, "1|aab;3|bb;4|1221;", "SELECT id, key FROM pairs(body || ','), docs ORDER BY id");
    CHECK_ERROR(db.run("SELECT * FROM pairs"), "needs a document");
    CHECK_SQL(db, "", "CREATE VIRTUAL TABLE whole USING spanex('^.*$')");
    CHECK_SQL(db, "007;1.50;", "SELECT * FROM whole WHERE document = '007' OR document = '1.50'");
    CHECK_SQL(db, "", "DROP TABLE pairs");

    CHECK_SQL(db, "", "CREATE VIRTUAL TABLE high USING spanex('(?<a[0].b>[\\x80-\\xFF])', BYTES)");
    CHECK_SQL(db, "2|FF;", "SELECT \"a[0].b_start\", hex(\"a[0].b\") FROM high(x'00FF')");
    for (std::string bad : {"", "()", "(a)", "('a' 'b')", "('a', 'b')", "(\"a\")"})
        CHECK_ERROR(db.run("CREATE VIRTUAL TABLE bad USING spanex" + bad), "USING spanex('PATTERN')");
    CHECK_ERROR(db.run("CREATE VIRTUAL TABLE bad USING spanex('a(')"), "offset 1");
    CHECK_ERROR(db.run("CREATE VIRTUAL TABLE bad USING spanex('(?<x>a)(?<X>b)')"), "duplicate column");
}

static void a_stored_schema_opens_again() {
    char path[] = "/tmp/spanex-XXXXXX";
    CHECK(close(mkstemp(path)) == 0);
    {
        sqlite_host db(path);
        CHECK_SQL(db, "", "CREATE VIRTUAL TABLE words USING spanex('\\b\\w+\\b')");
        CHECK_SQL(db, "", "CREATE VIEW found AS SELECT match, spanex_count('o', match) FROM words('to be')");
        CHECK_SQL(db, "", "CREATE VIEW lift AS SELECT spanex_memory_limit(1 << 60)");
    }
    sqlite_host db(path);
    CHECK_SQL(db, "", "PRAGMA trusted_schema = OFF");
    CHECK_SQL(db, "to|1;be|0;", "SELECT * FROM found");
    CHECK_ERROR(db.run("SELECT * FROM lift"), "unsafe use");
    CHECK_ERROR(db.run("SELECT spanex_memory_limit('1 GB')"), "whole number of bytes");
    CHECK_SQL(db, "1073741824;", "SELECT spanex_memory_limit()");
    unlink(path);
}

static void utf16_databases_work() {
    for (std::string encoding : {"UTF-16le", "UTF-16be"}) {
        sqlite_host db;
        CHECK_SQL(db, "", "PRAGMA encoding = '" + encoding + "'");
        CHECK_SQL(db, "", "CREATE TABLE t AS SELECT '😀é=да' AS body");
        CHECK_SQL(db, "", "CREATE VIRTUAL TABLE w USING spanex('=(?<ключ>д)')");
        CHECK_SQL(db, "4|д|д|д|1;",
                  "SELECT start, text, substr(body, start, length), ключ, spanex_count('😀', body) "
                  "FROM t, spanex_matches('д', body), w(body)");
    }
}

static void ill_formed_text_counts_as_in_substr(host &db) {
    std::string query = "SELECT start, text, substr($1, start, length) FROM spanex_matches('[a-zé]', $1)";
    CHECK_SQL(db, "2|a|a;5|b|b;7|é|é;", query,
              {"\xE2\x82"
               "a\x80\x80"
               "b\xFFé"});
    CHECK_ERROR(db.run(query, {"a\xF0\x80\x80\x80\x80"}), "not UTF-8 at byte 2");
}

static void ill_formed_text_is_refused_where_it_is_searched(host &db) {
    // The character of five bytes lies across the end of a chunk, long after the only match.
    std::string document = "a" + std::string(4 * 65536 - 3, ' ') + "\xF0\x80\x80\x80\x80 ";
    CHECK_ERROR(db.run("SELECT start FROM spanex_matches('a', $1)", {document}), "not UTF-8 at byte 262143");
    CHECK_SQL(db, "1;", "SELECT start FROM spanex_matches('a', $1) LIMIT 1", {document});
}

static void a_scan_keeps_the_limit_it_began_with(host &db) {
    CHECK_SQL(db, "200000|1;",
              "SELECT count(*), max(spanex_memory_limit(1 + 0 * mapping)) FROM spanex_matches('a', " +
                  db.run_of_a(200000) + ")");
    CHECK_ERROR(db.run("SELECT spanex_count('a', 'a')"), "memory limit of 1 bytes");
    db.set_memory_limit(1 << 20);
}

// In a subquery, the table outside is only looked at for names that the call's own columns lack.
static void a_captured_argument_is_explained() {
    sqlite_host db;
    CHECK_SQL(db, "", "CREATE TABLE t AS SELECT 'a' AS pattern, 'aa' AS document, 'aaa' AS text, 'a' AS k");
    CHECK_SQL(db, "", "CREATE VIRTUAL TABLE w USING spanex('(?<k>a)')");
    auto count = [&](std::string call) {
        return db.run("SELECT (SELECT count(*) FROM " + call + ") FROM t");
    };
    for (const char *call :
         {"spanex_matches('a', document)", "spanex_matches('a', lower(text))", "w(document)", "w(k)"}) {
        CHECK_ERROR(count(call), "passed no document");
        CHECK_ERROR(count(call), "t.document");
    }
    CHECK_ERROR(count("spanex_matches(pattern, t.text)"), "passed no pattern");
    CHECK_TEXT(count("spanex_matches(t.pattern, t.text)").c_str(), "3;");
    CHECK_TEXT(count("w(t.document)").c_str(), "2;");
    // A captured limit looks like none, and SQLite then filters every row out. The page warns of that.
    CHECK_TEXT(count("spanex_matches('a', t.text, length)").c_str(), "0;");
}

static void the_file_may_have_any_name() {
    char folder[] = "/tmp/spanex-XXXXXX";
    CHECK(mkdtemp(folder));
    const std::pair<const char *, const char *> names_and_entries[] = {
        {"spanex", nullptr}, {"every-match2", nullptr}, {"spanex", "sqlite3_spanexsqlite_init"}};
    for (auto [name, entry] : names_and_entries) {
        std::string path = std::string(folder) + "/" + name;
        CHECK(symlink(getenv("SPANEX_SQLITE"), (path + ".so").c_str()) == 0);
        sqlite3 *db;
        char *message = nullptr;
        CHECK(sqlite3_open(":memory:", &db) == SQLITE_OK);
        sqlite3_enable_load_extension(db, 1);
        sqlite3_load_extension(db, path.c_str(), entry, &message);
        unlink((path + ".so").c_str());
        CHECK_TEXT(message ? message : "", "");
        CHECK(sqlite3_exec(db, "SELECT spanex_count('a', 'a')", nullptr, nullptr, nullptr) == SQLITE_OK);
        CHECK(sqlite3_close(db) == SQLITE_OK);
    }
    rmdir(folder);
}

// The deadline passes with the handler's first call, so the time that it takes does not matter.
static std::string run_to_a_deadline(const std::string &sql, int instructions) {
    sqlite_host db;
    sqlite3_progress_handler(
        db.handle(), instructions, [](void *) { return 1; }, nullptr);
    return db.run(sql);
}

static void a_progress_handler_stops_a_search(host &db) {
    for (const char *call : {"spanex_count", "spanex_is_match", "* FROM spanex_matches"})
        CHECK_ERROR(run_to_a_deadline(endless(db, call), 1000), "interrupted");
}

static void a_rare_progress_handler_stops_searches(host &db) {
    CHECK_ERROR(run_to_a_deadline(endless(db, "spanex_count"), 20000), "interrupted");
    // No search is long, and the statement itself has far fewer instructions than that.
    CHECK_ERROR(run_to_a_deadline("SELECT sum(spanex_count(substr('b' || n, 1, 1), " + db.run_of_a(16000000) +
                                      ")) FROM " + db.numbers(2000),
                                  100000),
                "interrupted");
}

static void a_patient_progress_handler_changes_nothing() {
    sqlite_host db;
    int calls = 0;
    CHECK_SQL(db, "", "CREATE TABLE counts (n)");
    sqlite3_progress_handler(
        db.handle(), 1000, [](void *count) { return ++*static_cast<int *>(count), 0; }, &calls);
    CHECK_SQL(db, "", "INSERT INTO counts VALUES (0), (spanex_count('a', " + db.run_of_a(40000000) + "))");
    CHECK(calls > 0);
    CHECK_SQL(db, "40000000|2|2;", "SELECT sum(n), changes(), last_insert_rowid() FROM counts");
}

// The statement by which a search reaches the progress handler is recursive, so an authorizer may refuse it.
static void a_strict_authorizer_breaks_no_search() {
    sqlite_host db;
    auto authorize = [](void *, int action, auto...) {
        return action == SQLITE_RECURSIVE ? SQLITE_DENY : SQLITE_OK;
    };
    sqlite3_set_authorizer(db.handle(), authorize, nullptr);
    CHECK_SQL(db, "40000000;", "SELECT spanex_count('a', " + db.run_of_a(40000000) + ")");
    CHECK_TEXT(db.run_and_cancel(endless(db, "spanex_count")).c_str(), "cancelled");
}

int main(int argc, char **) {
    sqlite_host db;
    run_quick_tests(db);
    RUN(rows_come_lazily(db));
    RUN(joins_work_in_any_order(db));
    RUN(alternatives_of_arguments_lose_no_row(db));
    RUN(wide_tables_have_a_column_for_each_variable(db));
    RUN(ill_formed_text_counts_as_in_substr(db));
    RUN(ill_formed_text_is_refused_where_it_is_searched(db));
    RUN(a_scan_keeps_the_limit_it_began_with(db));
    RUN(a_stored_schema_opens_again());
    RUN(utf16_databases_work());
    RUN(a_captured_argument_is_explained());
    RUN(the_file_may_have_any_name());
    if (argc == 1) {
        RUN(a_progress_handler_stops_a_search(db));
        RUN(a_rare_progress_handler_stops_searches(db));
        RUN(a_patient_progress_handler_changes_nothing());
        RUN(a_strict_authorizer_breaks_no_search());
        run_streaming_tests(db);
        RUN(memory_stays_flat(db));
        RUN(large_patterns_do_not_pile_up(db));
        RUN(a_million_rows_agree_with_the_library(db));
    }
    report("sqlite");
}
