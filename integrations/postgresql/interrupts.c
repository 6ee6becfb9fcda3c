#include "interrupts.h"

#include "miscadmin.h"

static bool is_serving, has_caught;

int32_t serve_interrupts(void *user_data, uint64_t done, uint64_t total) {
    (void)user_data, (void)done, (void)total;
    if (has_caught || !INTERRUPTS_PENDING_CONDITION()) return has_caught;
    is_serving = true;
    PG_TRY();
    CHECK_FOR_INTERRUPTS();
    PG_CATCH();
    // The error stays on the server's stack of errors. Copying it would allocate, which can raise another.
    has_caught = true;
    PG_END_TRY();
    is_serving = false;
    return has_caught;
}

bool is_serving_interrupts(void) { return is_serving; }

bool has_caught_error(void) { return has_caught; }

void raise_caught_error(void) {
    has_caught = false;
    PG_RE_THROW();
}
