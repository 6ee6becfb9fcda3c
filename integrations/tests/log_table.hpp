// A table of a million lines of a log, of which one in 97 has an address.
#ifndef SPANEX_TESTS_LOG_TABLE_HPP
#define SPANEX_TESTS_LOG_TABLE_HPP

#include "host.hpp"

constexpr long LOG_ROWS = 1000000;

// Makes `log (id, line)`, and gives the lines, from id 1.
inline std::vector<std::string> make_log_table(host &database) {
    CHECK_SQL(
        database, "",
        "CREATE TABLE log AS SELECT n AS id, 'request ' || n || ' served in ' || (n % 1009) || ' ms for ' || "
        "CASE WHEN n % 97 = 0 THEN 'zoë at user' || (n % 313) || '@example.org' ELSE 'an anonymous visitor' "
        "END "
        "|| ' from the cache of region ' || (n % 7) AS line FROM " +
            database.numbers(LOG_ROWS));
    std::string all = database.run("SELECT line FROM log ORDER BY id");
    std::vector<std::string> lines;
    for (size_t start = 0, end; (end = all.find(';', start)) != std::string::npos; start = end + 1)
        lines.push_back(all.substr(start, end - start));
    CHECK_EQUAL(lines.size(), LOG_ROWS);
    return lines;
}

#endif
