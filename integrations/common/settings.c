#include "settings.h"

bool settings_init(search_settings *self, spanex_progress_callback should_stop, void *host) {
    *self =
        (search_settings){.options = spanex_index_options_new(), .should_stop = should_stop, .host = host};
    if (!self->options) return false;
    spanex_index_options_set_progress(self->options, should_stop, host);
    settings_set_memory_limit(self, SQL_MEMORY_LIMIT);
    return true;
}

void settings_set_memory_limit(search_settings *self, size_t bytes) {
    if (bytes == self->memory_limit) return;
    self->memory_limit = bytes;
    spanex_index_options_set_memory_limit(self->options, bytes);
}

void settings_free(search_settings *self) { spanex_index_options_free(self->options); }
