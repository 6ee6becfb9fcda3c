#include "sqlite.hpp"
#include "timing.hpp"

int main() {
    sqlite_host db;
    CHECK_SQL(db, "", std::string("CREATE VIRTUAL TABLE addresses USING spanex('") + ADDRESS + "')");
    printf("SQLite %s, `%s`\n", sqlite3_libversion(), ADDRESS);
    race_the_c_loop(db, make_log_table(db), "addresses(line)");
}
