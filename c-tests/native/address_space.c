// Under a cap on the address space, running out of memory is a status, and the spanner lives on.
#include "check.h"
#include <sys/resource.h>
#include <unistd.h>

enum { MB = 1 << 20, LEN = 64 * MB };

static struct rlimit uncapped;
static spanex_error *error;

static void leave_room_for(size_t bytes) {
    unsigned long pages;
    FILE *statm = fopen("/proc/self/statm", "r");
    CHECK(statm && fscanf(statm, "%lu", &pages) == 1);
    fclose(statm);
    struct rlimit cap = {pages * (size_t)sysconf(_SC_PAGESIZE) + bytes, uncapped.rlim_max};
    CHECK(!setrlimit(RLIMIT_AS, &cap));
}

static void lift_the_cap(void) { CHECK(!setrlimit(RLIMIT_AS, &uncapped)); }

int main(void) {
    const spanex_status expected = SPANEX_ERROR_OUT_OF_MEMORY;
    uint8_t *document = repeated("abé", LEN);
    spanex_spanner *spanner = compile("(?<x>a)b(?<y>.)");
    spanex_offset_map *map;
    CHECK(!getrlimit(RLIMIT_AS, &uncapped));

    leave_room_for(2 * MB);
    CHECK_FAILS(spanex_offset_map_build(document, LEN, SPANEX_UNIT_UTF16, &map, &error), expected, error,
                "memory");
    lift_the_cap();

    for (size_t i = 0; i < LENGTH(ALGORITHMS); i++) {
        spanex_index_options *options = options_for(ALGORITHMS[i]);
        for (size_t room = 2 * MB; room <= 16 * MB; room *= 2) {
            spanex_index *index;
            leave_room_for(room);
            CHECK_FAILS(spanex_index_build(spanner, document, LEN, options, &index, &error), expected, error,
                        "memory");
            lift_the_cap();
            index = index_of(spanner, document, 400, options);
            CHECK_EQUAL(count_of(index), 100);
            spanex_index_free(index);
        }
        spanex_index_options_free(options);
    }
    spanex_spanner_free(spanner);
    free(document);
    return 0;
}
