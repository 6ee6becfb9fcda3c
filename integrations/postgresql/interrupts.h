// Serves the server's interrupts from inside a search.
//
// Only the server knows whether an interrupt ends the query, and a search that has been stopped cannot go on.
// So the library's callback lets the server handle whatever is pending. A harmless interrupt just returns. An
// ERROR is caught before it can jump across the library's frames, and is raised again once they are gone. A
// FATAL one ends the process where it stands, with no jump.
#ifndef SPANEX_POSTGRESQL_INTERRUPTS_H
#define SPANEX_POSTGRESQL_INTERRUPTS_H

#include "postgres.h"

// A spanex_progress_callback, which stops the search if it catches an error.
int32_t serve_interrupts(void *user_data, uint64_t done, uint64_t total);
// Whether that callback is running.
bool is_serving_interrupts(void);

// While this holds, nothing of the server's may be called but raise_caught_error.
bool has_caught_error(void);
void raise_caught_error(void) __attribute__((noreturn));

#endif
