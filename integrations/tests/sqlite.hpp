// An SQLite connection with the extension loaded from the path in SPANEX_SQLITE.
#ifndef SPANEX_TESTS_SQLITE_HPP
#define SPANEX_TESTS_SQLITE_HPP

#include "host.hpp"

#include <atomic>
#include <sqlite3.h>
#include <thread>
#include <unistd.h>

class sqlite_host : public host {
public:
    explicit sqlite_host(const char *path = ":memory:") {
        char *message = nullptr;
        CHECK(sqlite3_open(path, &db) == SQLITE_OK && getenv("SPANEX_SQLITE"));
        sqlite3_enable_load_extension(db, 1);
        sqlite3_load_extension(db, getenv("SPANEX_SQLITE"), nullptr, &message);
        CHECK_TEXT(message ? message : "", "");
    }
    ~sqlite_host() override { CHECK(sqlite3_close(db) == SQLITE_OK); }

    std::string run(const std::string &sql, const std::vector<value> &parameters = {}) override {
        sqlite3_stmt *statement;
        if (sqlite3_prepare_v2(db, sql.c_str(), -1, &statement, nullptr) != SQLITE_OK) return failure();
        int place = 0, code;
        for (const auto &[bytes, is_blob] : parameters)
            CHECK((is_blob ? sqlite3_bind_blob(statement, ++place, bytes.data(), bytes.size(), nullptr)
                           : sqlite3_bind_text(statement, ++place, bytes.data(), bytes.size(), nullptr)) ==
                  SQLITE_OK);
        std::string rows;
        while ((code = sqlite3_step(statement)) == SQLITE_ROW)
            for (int i = 0, count = sqlite3_column_count(statement); i < count; i++)
                rows += cell(statement, i) + (i + 1 < count ? "|" : ";");
        if (code != SQLITE_DONE) rows = failure();
        sqlite3_finalize(statement);
        return rows;
    }

    std::string run_and_cancel(const std::string &sql) override {
        std::atomic<bool> has_ended = false;
        std::thread interrupter([&] {
            while (usleep(20000), !has_ended) sqlite3_interrupt(db);
        });
        std::string result = run(sql);
        has_ended = true;
        interrupter.join();
        return result == "ERROR: interrupted" ? "cancelled" : result;
    }

    void set_memory_limit(long kilobytes) override {
        std::string bytes = std::to_string(1024 * kilobytes);
        CHECK(run("SELECT spanex_memory_limit(" + bytes + ")") == bytes + ";");
    }
    int process() override { return getpid(); }
    std::string run_of_a(long count) override { return "printf('%." + std::to_string(count) + "c', 'a')"; }
    std::string numbers(long count) override {
        return "(WITH RECURSIVE s(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM s LIMIT " +
               std::to_string(count) + ") SELECT n FROM s) AS numbers";
    }
    std::string lazily(const std::string &call) override { return "(SELECT mapping AS m FROM " + call + ")"; }
    bool holds_as_text(const std::string &) override { return true; }
    sqlite3 *handle() { return db; }

private:
    std::string failure() { return std::string("ERROR: ") + sqlite3_errmsg(db); }

    static std::string cell(sqlite3_stmt *statement, int i) {
        int type = sqlite3_column_type(statement, i);
        if (type == SQLITE_NULL) return "NULL";
        const void *data =
            type == SQLITE_BLOB ? sqlite3_column_blob(statement, i) : sqlite3_column_text(statement, i);
        std::string bytes(data ? static_cast<const char *>(data) : "", sqlite3_column_bytes(statement, i));
        return type == SQLITE_BLOB ? "<" + bytes + ">" : bytes;
    }

    sqlite3 *db = nullptr;
};

#endif
