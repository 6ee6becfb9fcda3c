#include "interrupts.h"

#include <stdbool.h>
#include <stddef.h>
#include <string.h>

// A turn of a probe's loop takes more than ten of SQLite's instructions.
enum { POLLS_PER_PROBE = 64, FEWEST_TURNS = 100, MOST_TURNS = 1024 * FEWEST_TURNS };

// sqlite3_is_interrupted came in 3.41. The host may have it though the header here is older, so it is taken
// from its place in the table of routines, which only grows: the 18th after the last of 3.31.
#define IS_INTERRUPTED_OFFSET (offsetof(sqlite3_api_routines, filename_wal) + 18 * sizeof(void (*)(void)))
#if SQLITE_VERSION_NUMBER >= 3041000
_Static_assert(IS_INTERRUPTED_OFFSET == offsetof(sqlite3_api_routines, is_interrupted), "the routine moved");
#endif

static bool is_stopped(sqlite3 *db, const char *sql) {
    return (sqlite3_exec(db, sql, NULL, NULL, NULL) & 0xFF) == SQLITE_INTERRUPT;
}

static bool is_interrupted(sqlite3 *db) {
    // In every version, a statement that starts while an interrupted one is running is interrupted too.
    if (sqlite3_libversion_number() < 3041000) return is_stopped(db, "SELECT 'spanex: interrupted?'");
    int (*routine)(sqlite3 *);
    memcpy(&routine, (const char *)sqlite3_api + IS_INTERRUPTED_OFFSET, sizeof routine);
    return routine(db);
}

// Only a running statement calls the progress handler, after every N instructions of its own, and N cannot be
// read. So one probe in 4 is 4 times as long, one in 16 is 16 times, and so on: a large N is reached in
// proportion later, and the probes stay short on average.
static int turns_of_probe(uint64_t number) {
    int turns = FEWEST_TURNS;
    for (; number % 4 == 0 && turns < MOST_TURNS; number /= 4) turns *= 4;
    return turns;
}

// A probe is a statement that does nothing but count. None is kept for the next time, as a statement that is
// not finalised keeps sqlite3_close from closing the connection.
static bool probe_is_stopped(sqlite3 *db, int turns) {
    char sql[256];
    sqlite3_snprintf(
        sizeof sql, sql,
        "WITH RECURSIVE spanex_progress(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM spanex_progress "
        "WHERE n < %d) SELECT n FROM spanex_progress WHERE n = 0",
        turns);
    return is_stopped(db, sql);
}

int32_t should_stop(void *watch, uint64_t done, uint64_t total) {
    (void)done, (void)total;
    interrupt_watch *self = watch;
    if (is_interrupted(self->db)) return true;
    return ++self->polls % POLLS_PER_PROBE == 0 &&
           probe_is_stopped(self->db, turns_of_probe(self->polls / POLLS_PER_PROBE));
}
