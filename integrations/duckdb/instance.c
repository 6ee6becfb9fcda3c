#include "instance.h"

#include <stdlib.h>

instance *instance_new(void) {
    instance *self = malloc(sizeof *self);
    if (self) *self = (instance){SQL_MEMORY_LIMIT, 1, PTHREAD_MUTEX_INITIALIZER, NULL};
    return self;
}

instance *instance_retain(instance *self) {
    self->references++;
    return self;
}

void instance_release(void *data) {
    instance *self = data;
    if (--self->references > 0) return;
    while (self->idle) {
        searcher *unwanted = self->idle;
        self->idle = unwanted->next_idle;
        pattern_cache_clear(&unwanted->patterns);
        settings_free(&unwanted->settings);
        free(unwanted);
    }
    pthread_mutex_destroy(&self->idle_lock);
    free(self);
}

// The stable API does not tell a function that its query was interrupted.
static int32_t never_stop(void *host, uint64_t done, uint64_t total) {
    (void)host, (void)done, (void)total;
    return false;
}

static searcher *searcher_new(void) {
    searcher *made = calloc(1, sizeof *made);
    if (made && settings_init(&made->settings, never_stop, NULL)) return made;
    free(made);
    return NULL;
}

searcher *instance_borrow(instance *self) {
    pthread_mutex_lock(&self->idle_lock);
    searcher *found = self->idle;
    if (found) self->idle = found->next_idle;
    pthread_mutex_unlock(&self->idle_lock);
    if (!found) found = searcher_new();
    if (found) settings_set_memory_limit(&found->settings, (size_t)self->memory_limit);
    return found;
}

void instance_give_back(instance *self, searcher *used) {
    pthread_mutex_lock(&self->idle_lock);
    used->next_idle = self->idle;
    self->idle = used;
    pthread_mutex_unlock(&self->idle_lock);
}
