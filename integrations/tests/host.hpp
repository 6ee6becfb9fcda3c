// A database as the tests and benchmarks see it.
#ifndef SPANEX_TESTS_HOST_HPP
#define SPANEX_TESTS_HOST_HPP

#include "check.h"

#include <string>
#include <vector>

// A parameter, for `$1` and so on. They must first appear in that order.
struct value {
    std::string bytes;
    bool is_blob = false;
    value(std::string text, bool blob = false) : bytes(std::move(text)), is_blob(blob) {}
    value(const char *text) : bytes(text) {}
};

class host {
public:
    virtual ~host() = default;

    // The rows, each ended by `;`, with `|` between values. NULL is `NULL`, a truth is 1 or 0, and a blob
    // is its bytes in <>. A failure is `ERROR: ` and its message.
    virtual std::string run(const std::string &sql, const std::vector<value> &parameters = {}) = 0;
    // As `run`, but the host is asked to stop the statement after a moment.
    virtual std::string run_and_cancel(const std::string &sql) = 0;
    virtual void set_memory_limit(long kilobytes) = 0;
    // The process that runs the queries.
    virtual int process() = 0;
    // An expression for `count` copies of `a`.
    virtual std::string run_of_a(long count) = 0;
    // A table of the numbers from 1 to `count`, in a column `n`.
    virtual std::string numbers(long count) = 0;
    // A table of a call of spanex_matches whose rows are made as they are read. It has one column, `m`.
    virtual std::string lazily(const std::string &call) = 0;
    // Whether text can hold these bytes.
    virtual bool holds_as_text(const std::string &bytes) = 0;
};

#define CHECK_SQL(database, expected, ...) CHECK_TEXT((database).run(__VA_ARGS__).c_str(), expected)
#define CHECK_ERROR(result, words) check_sql_error(result, words, __FILE__, __LINE__)

inline void check_sql_error(const std::string &result, const char *words, const char *file, int line) {
    if (result.rfind("ERROR: ", 0) != 0 || result.find(words) == std::string::npos)
        check_fail("the error", result.substr(0, 500).c_str(), words, file, line);
}

#endif
