// What the SQL functions share: their arguments, their errors, and the state of the backend.
//
// An error in PostgreSQL is a longjmp. So none may leave the library's callback, and no handle is held
// across a call that can raise one unless a memory context owns it.
#ifndef SPANEX_POSTGRESQL_BACKEND_H
#define SPANEX_POSTGRESQL_BACKEND_H

#include "postgres.h"

#include "fmgr.h"

#include "encoding.h"
#include "rows.h"

// The first two arguments of a function.
typedef struct {
    // It lasts until the next search is read.
    pattern *compiled;
    // The document as it was given, detoasted. It may point into the argument.
    string original;
    // What is searched: the original, or a copy of it in UTF-8.
    const uint8_t *document;
    size_t len;
    bool is_bytea;
    // Of a converted document's original, once it is known to have a row.
    const uint32 *landmarks;
} search;

search read_search(FunctionCallInfo fcinfo);

static inline bool is_converted(const search *s) { return (const char *)s->document != s->original.bytes; }

// A span of the original, as text or bytea.
text *span_text(const search *s, row_span span);

// With the current memory limit, and a callback that serves interrupts.
const search_settings *current_settings(void);

// Every call of the library goes through this. It gives the status back, unless the call failed or an
// interrupt raised an error inside it. Then it frees `*error`, and raises that failure.
spanex_status or_raise(spanex_status status, spanex_error **error);

#endif
