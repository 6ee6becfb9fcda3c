// The PostgreSQL extension.
#include "postgresql_encodings.hpp"
#include "postgresql_interrupts.hpp"
#include "streaming.hpp"

static void functions_are_pure(host &db) {
    CHECK_SQL(db, "13|1;",
              "SELECT count(*), bool_and(provolatile = 'i' AND proisstrict AND proparallel = 's') "
              "FROM pg_proc WHERE proname LIKE 'spanex%'");
    CHECK_ERROR(db.run("SELECT spanex_count('(', '')"), "2201B");
    CHECK_SQL(db, "a;",
              "SELECT text FROM spanex_matches(document => 'aa'::varchar, \"limit\" => 1, pattern => 'a')");
    CHECK_SQL(db, "", "CREATE DOMAIN picture AS bytea");
    CHECK_SQL(db, "3|<a>;", "SELECT start, text FROM spanex_matches('a', 'éa'::picture)");
}

static void the_select_list_is_lazy(host &db) {
    CHECK_SQL(db, "(1,match,1,1,a);(2,match,1,2,aa);",
              "SELECT spanex_matches('a+', repeat('a', 100000)) LIMIT 2");
    CHECK_TEXT(db.run_and_cancel("SELECT count(*) FROM spanex_matches('a+', repeat('a', 20000))").c_str(),
               "cancelled");
}

static void only_some_calls_stop_early(host &db) {
    std::string arguments = "('a+', " + easy_then_hard(db),
                records = "SELECT * FROM spanex_records" + arguments;
    db.set_memory_limit(LOW_LIMIT);
    CHECK_SQL(db, "3;", "SELECT (spanex_matches" + arguments + ")).start LIMIT 1 OFFSET 1");
    CHECK_SQL(db, "1;3;", records + ", 2) AS m(match_start int)");
    CHECK_ERROR(db.run(records + ") AS m(match_start int) LIMIT 2"), "memory limit");
    CHECK_ERROR(db.run("SELECT * FROM spanex_matches" + arguments + ") LIMIT 2"), "memory limit");
    CHECK_ERROR(db.run("SELECT (spanex_matches" + arguments + ")).mapping ORDER BY 1 LIMIT 2"),
                "memory limit");
    db.set_memory_limit(1 << 20);
}

// Two scans with one pattern stay open across statements, and the rollback abandons both.
static void cursors_take_turns(host &db) {
    CHECK_SQL(db, "", "BEGIN");
    CHECK_SQL(db, "", "DECLARE two CURSOR FOR SELECT (spanex_matches('a', repeat('éa', 300000))).start");
    CHECK_SQL(db, "", "DECLARE three CURSOR FOR SELECT (spanex_matches('a', repeat('€€a', 300000))).start");
    for (int row = 50000; row <= 200000; row += 50000)
        for (auto [name, step] : {std::pair<std::string, int>{"two", 2}, {"three", 3}}) {
            CHECK_SQL(db, "", "MOVE 49999 IN " + name);
            CHECK_SQL(db, (std::to_string(step * row) + ";").c_str(), "FETCH " + name);
        }
    CHECK_ERROR(db.run("SELECT spanex_count('(', '')"), "2201B");
    CHECK_SQL(db, "", "ROLLBACK");
    CHECK_SQL(db, "2;", "SELECT start FROM spanex_matches('a', 'éa')");
}

static void records_have_the_columns_asked_for(host &db) {
    std::string call = "SELECT * FROM spanex_records('\\b(?<key>\\w+)(?:=(?<Value>\\w+))?,', ";
    CHECK_SQL(db, "b|é|3|1|1;NULL|b|NULL|NULL|2;NULL|c|NULL|NULL|3;",
              call + "'é=b,c,') AS m(\"Value\" text, key text, \"Value_start\" int, \"Value_length\" bigint, "
                     "mapping bigint)");
    CHECK_SQL(db, "<é>|2;", call + "'é=b,c,'::bytea, 1) AS m(key bytea, key_length int)");
    CHECK_SQL(db, "a|1;b|2;",
              "SELECT * FROM ROWS FROM (spanex_records('.', 'ab') AS (match text)) WITH ORDINALITY");
    CHECK_ERROR(db.run(call + "'') AS m(value text)"), "no variable for the column \"value\"");
    CHECK_ERROR(db.run(call + "'') AS m(key int)"), "must be of type text");
    CHECK_ERROR(db.run(call + "'') AS m(key_start text)"), "must be of type bigint");
    CHECK_ERROR(db.run("SELECT spanex_records('a', 'a')"), "needs a list of columns");
}

static void toasted_values_work(host &db) {
    for (std::string storage : {"EXTENDED", "EXTERNAL", "MAIN"}) {
        CHECK_SQL(db, "", "CREATE TABLE large (p text, body text)");
        CHECK_SQL(db, "",
                  "ALTER TABLE large ALTER p SET STORAGE " + storage + ", ALTER body SET STORAGE " + storage);
        CHECK_SQL(db, "",
                  "INSERT INTO large VALUES ('(?x)b.' || repeat(' ', 90000), repeat('é', 500000) || 'bcbd'), "
                  "('b.', 'be')");
        CHECK_SQL(db, "1|be|1;500001|bc|2;500003|bd|2;",
                  "SELECT start, text, spanex_count(p, body) FROM large, spanex_matches(p, body) ORDER BY 1");
        CHECK_SQL(db, "bc;bd;be;", "SELECT (spanex_matches(p, body)).text FROM large ORDER BY 1");
        CHECK_SQL(db, "", "DROP TABLE large");
    }
}

static void columns_may_have_kindred_types(host &db) {
    std::string call = "SELECT * FROM spanex_records('(?<k>\\w+)=(?<v>\\d)?;', ";
    for (std::string domain : {"word AS varchar(3) NOT NULL", "chunk AS bytea CHECK (length(VALUE) > 1)"})
        CHECK_SQL(db, "", "CREATE DOMAIN " + domain);
    CHECK_SQL(db, "éa|NULL|1|2;a|NULL|2|1;",
              call + "'éa=;') AS m(k varchar, v varchar(1), k_start smallint, k_length numeric)");
    CHECK_SQL(db, "a  |1;", call + "'a=1;') AS m(k char(3), v word)");
    CHECK_SQL(db, "<é>;", call + "'é=;'::bytea) AS m(k chunk)");
    CHECK_ERROR(db.run(call + "'ab=;') AS m(k varchar(1))"), "22001");
    CHECK_ERROR(db.run(call + "'a=;') AS m(v word)"), "23502");
    CHECK_ERROR(db.run(call + "'a=;'::bytea) AS m(k chunk)"), "23514");
    CHECK_ERROR(db.run(call + "repeat(' ', 40000) || 'a=;') AS m(k_start smallint)"), "22003");
    for (std::string column : {"k name", "k \"char\"", "k bytea", "k_start real"})
        CHECK_ERROR(db.run(call + "'') AS m(" + column + ")"), "42804");
    CHECK_ERROR(db.run(call + "''::bytea) AS m(k varchar)"), "must be of type bytea");
}

static void estimates_follow_a_constant_limit(host &db) {
    auto rows = [&](const std::string &query) {
        std::string plan = db.run("EXPLAIN " + query);
        snprintf(check_context, sizeof check_context, "%s", query.c_str());
        CHECK(plan.find("rows=") != std::string::npos);
        return atoi(&plan[plan.find("rows=") + 5]);
    };
    for (std::string arguments : {"('a', 'a', ", "('a', 'a'::bytea, ", "('a'::bytea, 'a'::bytea, "}) {
        CHECK_EQUAL(rows("SELECT * FROM spanex_matches" + arguments + "3)"), 3);
        CHECK_EQUAL(rows("SELECT * FROM spanex_records" + arguments + "2) AS m(mapping int)"), 2);
    }
    CHECK_EQUAL(rows("SELECT spanex_matches(\"limit\" => 1 + 3, pattern => 'a', document => 'a')"), 4);
    CHECK_EQUAL(rows("SELECT * FROM spanex_matches('a', 'a', 0)"), 1);
    for (std::string limit : {"", ", 1000", ", random()::int"})
        CHECK_EQUAL(rows("SELECT * FROM spanex_matches('a', 'a'" + limit + ")"), 10);
    CHECK_SQL(db, "", "BEGIN");
    CHECK_SQL(db, "", "ALTER FUNCTION spanex_matches(text, text, bigint) ROWS 500");
    CHECK_EQUAL(rows("SELECT * FROM spanex_matches('a', 'a', 200)"), 200);
    CHECK_EQUAL(rows("SELECT * FROM spanex_matches('a', 'a')"), 500);
    CHECK_SQL(db, "", "ROLLBACK");
    *check_context = 0;
}

static void functions_have_comments(host &db) {
    CHECK_SQL(db, "1;",
              "SELECT bool_and(obj_description(oid, 'pg_proc') IS NOT NULL) FROM pg_proc "
              "WHERE proname LIKE 'spanex%'");
}

static void padding_is_lost_as_the_page_says(host &db) {
    CHECK_SQL(db, "0|3;",
              "SELECT spanex_count(' ', c), spanex_count(' ', concat(c)) FROM CAST('a' AS char(4)) AS c");
}

static void only_a_superuser_creates_the_extension(host &db) {
    for (const char *sql : {"BEGIN", "DROP EXTENSION spanex", "CREATE ROLE keeper",
                            "ALTER DATABASE postgres OWNER TO keeper", "SET LOCAL ROLE keeper"})
        CHECK_SQL(db, "", sql);
    CHECK_ERROR(db.run("CREATE EXTENSION spanex"), "42501");
    CHECK_SQL(db, "", "ROLLBACK");
}

static void workers_share_the_table(host &db) {
    for (std::string cost : {"parallel_setup_cost", "parallel_tuple_cost"})
        CHECK_SQL(db, "", "SET " + cost + " = 0");
    std::string query = "SELECT count(*) FROM log WHERE spanex_is_match('@example', line)";
    CHECK(db.run("EXPLAIN (ANALYZE) " + query).find("Workers Launched: 2") != std::string::npos);
    CHECK_SQL(db, (std::to_string(LOG_ROWS / 97) + ";").c_str(), query);
}

int main() {
    postgresql_host db;
    run_interrupt_tests(db);
    run_quick_tests(db);
    RUN(functions_are_pure(db));
    RUN(the_select_list_is_lazy(db));
    RUN(records_have_the_columns_asked_for(db));
    RUN(columns_may_have_kindred_types(db));
    RUN(estimates_follow_a_constant_limit(db));
    RUN(functions_have_comments(db));
    RUN(padding_is_lost_as_the_page_says(db));
    RUN(only_a_superuser_creates_the_extension(db));
    RUN(toasted_values_work(db));
    run_encoding_tests(db);
    run_streaming_tests(db);
    RUN(only_some_calls_stop_early(db));
    RUN(cursors_take_turns(db));
    RUN(memory_stays_flat(db));
    RUN(large_patterns_do_not_pile_up(db));
    RUN(a_million_rows_agree_with_the_library(db));
    RUN(workers_share_the_table(db));
    report("postgresql" + std::to_string(db.version()));
}
