// Stands in for glibc's malloc, to refuse allocations and to count them.
#include "check.h"

void *__libc_malloc(size_t size);
void *__libc_calloc(size_t count, size_t size);
void *__libc_realloc(void *old, size_t size);

static volatile size_t made;
static volatile int refusing;

void *malloc(size_t size) { return made++, refusing ? NULL : __libc_malloc(size); }
void *calloc(size_t count, size_t size) { return made++, refusing ? NULL : __libc_calloc(count, size); }
void *realloc(void *old, size_t size) { return made++, refusing ? NULL : __libc_realloc(old, size); }

static spanex_error *error;

static void handles_and_errors_need_no_memory_to_fail(void) {
    const spanex_status expected = SPANEX_ERROR_OUT_OF_MEMORY;
    spanex_spanner *spanner = compile("a");
    spanex_index *index = index_of(spanner, "b", 1, NULL);
    spanex_cursor *cursor;
    spanex_offset_map *map;
    refusing = 1;
    CHECK(!spanex_compile_options_new() && !spanex_index_options_new());
    CHECK_STATUS(spanex_cursor_new(index, &cursor), expected);
    CHECK_FAILS(spanex_offset_map_build(NULL, 0, SPANEX_UNIT_UTF16, &map, &error), expected, error, "memory");
    CHECK_FAILS(spanex_index_count(NULL, NULL, NULL, &error), expected, error, "memory");
    refusing = 0;
    spanex_index_free(index);
    spanex_spanner_free(spanner);
}

static void a_row_with_no_match_allocates_only_its_handles(void) {
    const char *row = "nothing to see in this row";
    spanex_spanner *spanner = compile("(?<user>\\w+)@(?<host>\\w+)");
    for (int warm = 0; warm < 100; warm++) {
        uint64_t batch[4];
        size_t rows;
        made = 0;
        spanex_index *index = index_of(spanner, row, strlen(row), NULL);
        spanex_cursor *cursor = cursor_of(index);
        CHECK_STATUS(spanex_cursor_next_batch(cursor, batch, 1, &rows), SPANEX_DONE);
        spanex_cursor_free(cursor);
        spanex_index_free(index);
    }
    CHECK_EQUAL(made, 2);
    spanex_spanner_free(spanner);
}

int main(void) {
    handles_and_errors_need_no_memory_to_fail();
    a_row_with_no_match_allocates_only_its_handles();
    return 0;
}
