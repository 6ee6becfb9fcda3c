// The worker for Hyperscan. A mapping is an empty span here: the end of a match.

#include "worker.h"

#include <hs/hs.h>

// The digest costs too little beside the call to leave out.
static int add_end(unsigned id, unsigned long long start, unsigned long long end, unsigned flags,
                   void *context) {
    (void)id, (void)start, (void)flags;
    answer *found = context;
    found->mappings++;
    found->digest += hash_positions((uint64_t[]){end, end}, 2);
    return 0;
}

static void serve(const job *task, const hs_database_t *database) {
    hs_scratch_t *scratch = NULL;
    require(hs_alloc_scratch(database, &scratch) == HS_SUCCESS, "cannot allocate scratch space");
    while (next_request()) {
        answer found = {0, 0};
        double began = seconds();
        for (size_t i = 0, start = 0; i < task->documents; start = task->stops[i++] + 1) {
            unsigned length = (unsigned)(task->stops[i] - start);
            hs_error_t status = hs_scan(database, task->text + start, length, 0, scratch, add_end, &found);
            require(status == HS_SUCCESS, "the scan failed");
        }
        reply(found, seconds() - began);
    }
    hs_free_scratch(scratch);
}

int main(int argc, char **argv) {
    job task = load_job(argc, argv);
    hs_database_t *database;
    hs_compile_error_t *error;
    unsigned flags = task.unicode ? HS_FLAG_UTF8 | HS_FLAG_UCP : 0;
    if (hs_compile(task.pattern, flags, HS_MODE_BLOCK, NULL, &database, &error) == HS_SUCCESS) {
        serve(&task, database);
        hs_free_database(database);
    } else {
        fprintf(stderr, "Hyperscan refuses %s: %s\n", task.pattern, error->message);
        hs_free_compile_error(error);
        while (next_request()) {
            puts("{\"refused\": \"Hyperscan cannot compile the pattern\"}");
            fflush(stdout);
        }
    }
    free_job(&task);
    return EXIT_SUCCESS;
}
