// Lets sqlite3_interrupt and a progress handler stop a search.
#ifndef SPANEX_SQLITE_INTERRUPTS_H
#define SPANEX_SQLITE_INTERRUPTS_H

#include <sqlite3ext.h>
#include <stdint.h>
SQLITE_EXTENSION_INIT3

typedef struct {
    sqlite3 *db;
    // Of all the connection's searches, so that many short ones are watched as one long one is.
    uint64_t polls;
} interrupt_watch;

// A spanex_progress_callback, whose user data is an interrupt_watch.
int32_t should_stop(void *watch, uint64_t done, uint64_t total);

#endif
