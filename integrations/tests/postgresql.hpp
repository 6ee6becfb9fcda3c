// A connection to a server of `with-cluster`.
#ifndef SPANEX_TESTS_POSTGRESQL_HPP
#define SPANEX_TESTS_POSTGRESQL_HPP

#include "host.hpp"

#include <libpq-fe.h>

class postgresql_host : public host {
public:
    static constexpr const char *PRIMARY = "5432", *STANDBY = "5433";

    explicit postgresql_host(const std::string &database = "postgres", const char *port = PRIMARY) {
        // Or libpq would find some other server.
        const char *socket_folder = getenv("SPANEX_CLUSTER");
        CHECK(socket_folder);
        const char *keys[] = {"host", "hostaddr", "port", "user", "dbname", "client_encoding", nullptr};
        const char *values[] = {socket_folder, "", port, "spanex", database.c_str(), "UTF8", nullptr};
        connection = PQconnectdbParams(keys, values, 0);
        CHECK_TEXT(PQerrorMessage(connection), "");
        if (strcmp(port, STANDBY) && run("SELECT 1 FROM pg_extension WHERE extname = 'spanex'").empty())
            CHECK_SQL(*this, "", "CREATE EXTENSION spanex");
    }
    ~postgresql_host() override { PQfinish(connection); }

    std::string run(const std::string &sql, const std::vector<value> &parameters = {}) override {
        std::vector<Oid> types;
        std::vector<const char *> values;
        std::vector<int> lengths, is_binary(parameters.size(), 1);
        for (const auto &[bytes, is_blob] : parameters) {
            types.push_back(is_blob ? BYTEA : TEXT);
            values.push_back(bytes.data());
            lengths.push_back(bytes.size());
        }
        return rows_of(PQexecParams(connection, sql.c_str(), parameters.size(), types.data(), values.data(),
                                    lengths.data(), is_binary.data(), 0));
    }

    // Starts some statements, and does not wait for them.
    void send(const std::string &sql) { CHECK(PQsendQuery(connection, sql.c_str())); }
    bool is_busy() { return PQconsumeInput(connection) && PQisBusy(connection); }
    // Waits for what was sent, and gives all its results as `run` does.
    std::string receive() {
        std::string results;
        while (PGresult *result = PQgetResult(connection)) results += rows_of(result);
        return results;
    }
    int version() { return PQserverVersion(connection) / 10000; }

    std::string run_and_cancel(const std::string &sql) override {
        CHECK_SQL(*this, "", "SET statement_timeout = 20");
        std::string result = run(sql);
        // On a busy machine, even this can time out.
        while (was_cancelled(run("RESET statement_timeout"))) {
        }
        return was_cancelled(result) ? "cancelled" : result;
    }

    void set_memory_limit(long kilobytes) override {
        CHECK_SQL(*this, "", "SET spanex.memory_limit = '" + std::to_string(kilobytes) + "kB'");
    }
    int process() override { return PQbackendPID(connection); }
    std::string run_of_a(long count) override { return "repeat('a', " + std::to_string(count) + ")"; }
    std::string numbers(long count) override {
        return "generate_series(1, " + std::to_string(count) + ") AS n";
    }
    std::string lazily(const std::string &call) override { return "(SELECT " + call + " AS m) AS rows"; }
    bool holds_as_text(const std::string &bytes) override {
        return run("SELECT convert_from($1, 'UTF8')", {{bytes, true}}).rfind("ERROR: ", 0) != 0;
    }

private:
    static constexpr Oid BOOL = 16, BYTEA = 17, TEXT = 25;

    // By the SQLSTATE and not the message: the server calls a timeout a "user request" if it falls
    // between two of the messages that make up a query.
    static bool was_cancelled(const std::string &result) { return result.rfind("ERROR: 57014 ", 0) == 0; }

    // The SQLSTATE, and then the message with its detail and hint.
    static std::string describe(const PGresult *result) {
        const char *state = PQresultErrorField(result, PG_DIAG_SQLSTATE);
        return std::string(state ? state : "") + " " + PQresultErrorMessage(result);
    }

    // It frees the result.
    static std::string rows_of(PGresult *result) {
        std::string rows;
        if (PQresultStatus(result) == PGRES_FATAL_ERROR) rows = "ERROR: " + describe(result);
        for (int row = 0; row < PQntuples(result); row++)
            for (int i = 0, count = PQnfields(result); i < count; i++)
                rows += cell(result, row, i) + (i + 1 < count ? "|" : ";");
        PQclear(result);
        return rows;
    }

    static std::string cell(const PGresult *result, int row, int i) {
        const char *text = PQgetvalue(result, row, i);
        if (PQgetisnull(result, row, i)) return "NULL";
        if (PQftype(result, i) == BOOL) return *text == 't' ? "1" : "0";
        if (PQftype(result, i) != BYTEA) return text;
        size_t len;
        unsigned char *bytes = PQunescapeBytea(reinterpret_cast<const unsigned char *>(text), &len);
        std::string blob = "<" + std::string(reinterpret_cast<char *>(bytes), len) + ">";
        PQfreemem(bytes);
        return blob;
    }

    PGconn *connection;
};

#endif
