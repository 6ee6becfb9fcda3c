#include "postgresql.hpp"
#include "timing.hpp"

#include <regex>

int main() {
    postgresql_host db;
    std::vector<std::string> lines = make_log_table(db);
    for (const char *sql : {"VACUUM ANALYZE log", "SET max_parallel_workers_per_gather = 0", "SET jit = off"})
        CHECK_SQL(db, "", sql);
    std::string records =
        std::string("spanex_records('") + ADDRESS + "', line) AS m(\"user\" text, site text)";
    printf("PostgreSQL, one process, `%s`\n", ADDRESS);
    race_the_c_loop(db, lines, records);

    std::string unnamed = std::regex_replace(ADDRESS, std::regex("\\?<\\w+>"), "");
    std::string digest = "SELECT count(*), sum(hashtext(id || ";
    race({query(db, "regexp_matches",
                digest + "m[1] || '@' || m[2])) FROM log, regexp_matches(line, '" + unnamed + "', 'g') AS m"),
          query(db, "spanex_records", digest + "m.user || '@' || site)) FROM log, " + records)});
}
