// What the functions share in one DuckDB instance, across its connections and threads.
#ifndef SPANEX_DUCKDB_INSTANCE_H
#define SPANEX_DUCKDB_INSTANCE_H

#include "patterns.h"

#include <pthread.h>
#include <stdatomic.h>

// A cache of patterns serves one thread at a time, so a thread borrows one for each vector of rows.
typedef struct searcher {
    pattern_cache patterns;
    search_settings settings;
    struct searcher *next_idle;
} searcher;

typedef struct {
    _Atomic int64_t memory_limit;
    // One for each overload of each function, which DuckDB destroys in no set order.
    atomic_size_t references;
    pthread_mutex_t idle_lock;
    searcher *idle;
} instance;

// With one reference, or NULL.
instance *instance_new(void);
instance *instance_retain(instance *self);
void instance_release(void *self);

// Finds or makes a searcher that has the present memory limit. NULL if there is no memory.
searcher *instance_borrow(instance *self);
void instance_give_back(instance *self, searcher *used);

#endif
