// The tests that a search serves PostgreSQL's interrupts. None depends on how long anything takes: each waits
// for an event that would not come for many minutes if the search were in the way.
#ifndef SPANEX_TESTS_POSTGRESQL_INTERRUPTS_HPP
#define SPANEX_TESTS_POSTGRESQL_INTERRUPTS_HPP

#include "postgresql.hpp"
#include "surface.hpp"

#include <sstream>

template <class Condition> void wait_until(Condition holds) {
    while (!holds()) usleep(5000);
}

inline std::string contents_of(const std::string &path) {
    std::stringstream contents;
    contents << std::ifstream(path).rdbuf();
    return contents.str();
}

inline bool is_logged(const std::string &words) {
    return contents_of(getenv("SPANEX_CLUSTER") + std::string("/primary.log")).find(words) !=
           std::string::npos;
}

// The processor time that the backend has used, which the load on the machine does not stretch.
inline long busy_milliseconds(host &db) {
    std::string all = contents_of("/proc/" + std::to_string(db.process()) + "/stat"), skipped;
    std::istringstream fields(all.substr(all.rfind(')') + 1));
    for (int field = 3; field < 14; field++) fields >> skipped;
    long user_ticks = 0;
    CHECK(fields >> user_ticks);
    return user_ticks * 1000 / sysconf(_SC_CLK_TCK);
}

inline bool has_exited(int process) {
    return access(("/proc/" + std::to_string(process)).c_str(), F_OK) != 0;
}

// Sends an endless query, and returns once it is deep in its search.
inline void start_search(postgresql_host &searcher, const std::string &sql) {
    CHECK_SQL(searcher, "0;", "SELECT spanex_count($1, '')", {ENDLESS_PATTERN});
    long before = busy_milliseconds(searcher);
    searcher.send(sql);
    wait_until([&] { return CHECK(searcher.is_busy()), busy_milliseconds(searcher) >= before + 80; });
}

inline void signal_backend(host &db, const std::string &function, host &target) {
    CHECK_SQL(db, "1;", "SELECT " + function + "(" + std::to_string(target.process()) + ")");
}

// Checks that the search is still under way, and ends it.
inline void cancel_search(host &db, postgresql_host &searcher) {
    CHECK(searcher.is_busy());
    signal_backend(db, "pg_cancel_backend", searcher);
    CHECK_ERROR(searcher.receive(), "ERROR: 57014 ");
    CHECK_SQL(searcher, "2;", "SELECT spanex_count('a', 'aa')");
}

inline std::vector<std::string> endless_queries(host &db) {
    return {endless(db, "spanex_count"), endless(db, "spanex_is_match"), endless(db, "spanex_matches"),
            endless(db, "* FROM spanex_records") + " AS m(mapping int)"};
}

inline void harmless_interrupts_are_served(host &db) {
    for (const std::string &sql : endless_queries(db)) {
        postgresql_host searcher;
        start_search(searcher, sql);
        signal_backend(db, "pg_log_backend_memory_contexts", searcher);
        wait_until([&] { return is_logged("memory contexts of PID " + std::to_string(searcher.process())); });
        cancel_search(db, searcher);
    }
}

// An interrupt comes each millisecond, and the only match spans the document. So a search that went back to
// the start of the document, or of its segment, would never end.
inline void harmless_interrupts_lose_no_work() {
    postgresql_host searcher;
    CHECK_SQL(searcher, "", "SET client_connection_check_interval = 1");
    const std::pair<const char *, const char *> calls[] = {{"spanex_count", ""},
                                                           {"spanex_is_match", ""},
                                                           {"(spanex_matches", ").mapping"},
                                                           {"* FROM spanex_records", " AS m(mapping int)"}};
    for (auto [before, after] : calls)
        // The document grows until it takes long enough, however fast the machine is.
        for (long rounds = 1, spent = 0; spent < 60; rounds *= 2) {
            long start = busy_milliseconds(searcher);
            CHECK_SQL(searcher, "1;",
                      std::string("SELECT ") + before + "('^(?:(?:a.){2011})*(?:a.|.aa){2000}b', " +
                          searcher.run_of_a(4022 * rounds + 4000) + " || 'b')" + after);
            spent = busy_milliseconds(searcher) - start;
        }
}

// From 15 on, this waits until every backend has closed its files.
inline void another_database_can_be_dropped(host &db) {
    postgresql_host searcher;
    CHECK_SQL(db, "", "CREATE DATABASE unwanted TEMPLATE template0");
    start_search(searcher, endless(db, "spanex_count"));
    CHECK_SQL(db, "", "DROP DATABASE unwanted");
    cancel_search(db, searcher);
}

inline void a_transaction_timeout_ends_a_search(host &db) {
    for (const std::string &sql : endless_queries(db)) {
        postgresql_host searcher;
        searcher.send("SET transaction_timeout = 200; " + sql);
        CHECK_ERROR(searcher.receive(), "ERROR: 25P04 ");
    }
}

inline void a_lost_client_ends_a_search(host &db) {
    int process;
    {
        postgresql_host searcher;
        CHECK_SQL(searcher, "", "SET client_connection_check_interval = 10");
        start_search(searcher, endless(db, "spanex_matches"));
        process = searcher.process();
    }
    wait_until([&] { return has_exited(process); });
}

inline void a_backend_exits_cleanly_from_a_search(host &db) {
    for (const std::string &sql : endless_queries(db)) {
        postgresql_host searcher;
        int process = searcher.process();
        start_search(searcher, sql);
        signal_backend(db, "pg_terminate_backend", searcher);
        CHECK_ERROR(searcher.receive(), "ERROR: 57P01 ");
        wait_until([&] { return has_exited(process); });
    }
    // After a crash, the server would end this session too.
    CHECK_SQL(db, "1;", "SELECT 1");
    CHECK(!is_logged("terminated by signal"));
}

inline void a_cancelled_search_can_be_caught(host &db) {
    postgresql_host searcher;
    start_search(searcher, "DO $$ BEGIN PERFORM * FROM (" + endless(db, "spanex_matches") +
                               ") AS m; EXCEPTION WHEN query_canceled THEN END $$; SELECT spanex_count('" +
                               ENDLESS_PATTERN + "', 'a'), spanex_count('a', repeat('a', 1000000))");
    signal_backend(db, "pg_cancel_backend", searcher);
    CHECK_TEXT(searcher.receive().c_str(), "0|1000000;");
}

inline void a_standby_goes_on_replaying(host &db) {
    CHECK_SQL(db, "", "CREATE TABLE fought_over AS SELECT 1 AS n");
    postgresql_host watcher("postgres", postgresql_host::STANDBY),
        searcher("postgres", postgresql_host::STANDBY);
    wait_until([&] { return watcher.run("SELECT to_regclass('fought_over')") == "fought_over;"; });
    start_search(searcher, endless(db, "spanex_count") + " FROM fought_over");
    CHECK_SQL(db, "", "DROP TABLE fought_over");
    CHECK_ERROR(searcher.receive(), "ERROR: 40001 ");
    wait_until([&] { return watcher.run("SELECT to_regclass('fought_over')") == "NULL;"; });
    // That spares it the replay of the other tests.
    CHECK_SQL(watcher, "1;", "SELECT pg_promote(wait => false)");
}

inline void run_interrupt_tests(postgresql_host &db) {
    RUN(a_standby_goes_on_replaying(db));
    RUN(harmless_interrupts_are_served(db));
    RUN(harmless_interrupts_lose_no_work());
    RUN(another_database_can_be_dropped(db));
    if (db.version() >= 17)
        RUN(a_transaction_timeout_ends_a_search(db));
    else
        puts("not run: a_transaction_timeout_ends_a_search, as that setting came in PostgreSQL 17");
    RUN(a_lost_client_ends_a_search(db));
    RUN(a_backend_exits_cleanly_from_a_search(db));
    RUN(a_cancelled_search_can_be_caught(db));
}

#endif
