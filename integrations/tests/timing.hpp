// Times queries on the log table beside the same work in a C loop.
#ifndef SPANEX_TESTS_TIMING_HPP
#define SPANEX_TESTS_TIMING_HPP

#include "log_table.hpp"

#include <algorithm>
#include <chrono>
#include <functional>

// A line has at most one match, so an ordinary regex search finds the same.
constexpr const char *ADDRESS = " (?<user>[a-z0-9]+)@(?<site>[a-z]+)\\.org";

// Each way gives a count, as a row.
struct way {
    const char *name;
    std::function<std::string()> run;
    double best = 1e9;
};

inline way query(host &database, const char *name, std::string sql) {
    return {name, [&database, sql] { return database.run(sql); }};
}

// The ways take turns, and must agree. Each is compared with the first.
inline void race(std::vector<way> ways) {
    std::string expected = ways[0].run();
    for (int turn = 0; turn < 5; turn++)
        for (way &w : ways) {
            auto start = std::chrono::steady_clock::now();
            CHECK_TEXT(w.run().c_str(), expected.c_str());
            w.best = std::min(
                w.best, std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());
        }
    for (const way &w : ways)
        printf("  %-32s %6.2f million rows a second  %5.2f times the first's time\n", w.name,
               LOG_ROWS / w.best / 1e6, w.best / ways[0].best);
}

// Each search uses one of the two handles, which serve all the lines.
inline way c_loop(const char *name, const std::vector<std::string> &lines,
                  uint64_t (*search)(const spanex_spanner *, spanex_stream *, const std::string &)) {
    return {name, [&lines, search] {
                spanex_spanner *spanner = compile(ADDRESS);
                spanex_stream *stream;
                CHECK(spanex_stream_new(spanner, nullptr, &stream, nullptr) == SPANEX_OK);
                uint64_t total = 0;
                for (const std::string &line : lines) total += search(spanner, stream, line);
                spanex_stream_free(stream);
                spanex_spanner_free(spanner);
                return std::to_string(total) + ";";
            }};
}

inline uint64_t test_line(const spanex_spanner *spanner, spanex_stream *, const std::string &line) {
    uint32_t matched = 0;
    CHECK(spanex_spanner_is_match(spanner, reinterpret_cast<const uint8_t *>(line.data()), line.size(),
                                  nullptr, &matched, nullptr) == SPANEX_OK);
    return matched;
}

inline uint64_t read_line(const spanex_spanner *, spanex_stream *stream, const std::string &line) {
    uint64_t batch[64][4], mappings = 0;
    CHECK(spanex_stream_load(stream, reinterpret_cast<const uint8_t *>(line.data()), line.size(), nullptr) ==
          SPANEX_OK);
    for (size_t rows; spanex_stream_next_batch(stream, batch[0], 64, &rows) == SPANEX_OK;) mappings += rows;
    return mappings;
}

// `wide` is the wide form's table.
inline void race_the_c_loop(host &database, const std::vector<std::string> &lines, const std::string &wide) {
    std::string arguments = std::string("('") + ADDRESS + "', line)";
    race({c_loop("C loop, is_match", lines, test_line),
          query(database, "spanex_is_match", "SELECT count(*) FROM log WHERE spanex_is_match" + arguments)});
    race({c_loop("C loop, stream", lines, read_line),
          query(database, "spanex_count", "SELECT sum(spanex_count" + arguments + ") FROM log"),
          query(database, "spanex_matches", "SELECT count(text) / 2 FROM log, spanex_matches" + arguments),
          query(database, "the wide form", "SELECT count(site) FROM log, " + wide)});
}

#endif
