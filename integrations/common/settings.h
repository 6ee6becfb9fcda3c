// What bounds the searches of one connection: its memory limit, and the host's wish to stop.
#ifndef SPANEX_SQL_SETTINGS_H
#define SPANEX_SQL_SETTINGS_H

#include <spanex.h>
#include <stdbool.h>

// The default of the most bytes that the search of one document may hold.
#define SQL_MEMORY_LIMIT (1 << 30)

typedef struct {
    spanex_index_options *options;
    // The same as in the options, which cannot be read back.
    size_t memory_limit;
    spanex_progress_callback should_stop;
    void *host;
} search_settings;

// False if there is no memory. Kept streams hold on to the callback and `host`, so these never change.
bool settings_init(search_settings *self, spanex_progress_callback should_stop, void *host);
// It holds from the next document on.
void settings_set_memory_limit(search_settings *self, size_t bytes);
void settings_free(search_settings *self);

#endif
