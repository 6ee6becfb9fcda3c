// What the SQL functions share: their arguments, their errors, and the state of the backend.
//
// An error in PostgreSQL is a longjmp. So nothing that can raise one is called from inside the library,
// and no handle is held across such a call unless a memory context owns it.
#ifndef SPANEX_POSTGRESQL_BACKEND_H
#define SPANEX_POSTGRESQL_BACKEND_H

#include "postgres.h"

#include "fmgr.h"

#include "rows.h"

// The first two arguments of a function.
typedef struct {
    // It lasts until the next search is read.
    pattern *compiled;
    // Detoasted, and in UTF-8 unless it is bytea. It may point into the argument.
    const uint8_t *document;
    size_t len;
    bool is_bytea;
    // Whether the server's encoding is another, so that the document has been converted.
    bool is_converted;
} search;

search read_search(FunctionCallInfo fcinfo);

// With the current memory limit, and a callback that cancels for a pending interrupt.
const search_settings *current_settings(void);

// Frees the error, and raises it. If the call was cancelled for an interrupt that then raises nothing,
// it returns true, and the call should be made again.
bool must_retry(spanex_status status, spanex_error **error);

// From UTF-8 to the server's encoding.
text *server_text(const char *utf8, size_t len);

#endif
