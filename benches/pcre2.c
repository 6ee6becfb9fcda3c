// The worker for PCRE2's JIT. The pattern ends in a callout, which notes the groups and then fails, so
// that the matcher backtracks through every way to match.

#include "worker.h"

#define PCRE2_CODE_UNIT_WIDTH 8
#include <pcre2.h>
#include <string.h>

enum { GROUP_LIMIT = 1024, FIRST_CAPACITY = 4096 };

// Open addressing, with 0 for a free slot. It holds hashes in place of rows, which favours PCRE2; a
// collision would show as a wrong answer.
typedef struct {
    uint64_t *slots;
    size_t capacity, size;
} hash_set;

typedef struct {
    // For each group, where its span goes in a row. Groups of one name share a place.
    size_t column[GROUP_LIMIT];
    size_t width;
    // Where the document starts in the text, which tells equal rows of two lines apart.
    uint64_t origin;
    hash_set seen;
    answer found;
} collector;

static hash_set new_set(size_t capacity) {
    hash_set set = {calloc(capacity, sizeof *set.slots), capacity, 0};
    require(set.slots != NULL, "out of memory");
    return set;
}

static uint64_t *slot_for(const hash_set *set, uint64_t key) {
    for (size_t at = key;; at++) {
        uint64_t *slot = &set->slots[at & (set->capacity - 1)];
        if (*slot == key || *slot == 0) return slot;
    }
}

// Says whether the key is new.
static bool set_add(hash_set *set, uint64_t key) {
    uint64_t *slot = slot_for(set, key);
    if (*slot) return false;
    *slot = key;
    if (++set->size > set->capacity / 2) {
        hash_set larger = new_set(4 * set->capacity);
        larger.size = set->size;
        for (size_t i = 0; i < set->capacity; i++) {
            if (set->slots[i]) *slot_for(&larger, set->slots[i]) = set->slots[i];
        }
        free(set->slots);
        *set = larger;
    }
    return true;
}

static int note_and_fail(pcre2_callout_block *block, void *context) {
    collector *all = context;
    uint64_t row[2 * GROUP_LIMIT];
    for (size_t i = 0; i < all->width; i++) row[i] = UINT64_MAX;
    for (size_t group = 1; group < block->capture_top; group++) {
        const PCRE2_SIZE *span = &block->offset_vector[2 * group];
        if (span[0] != PCRE2_UNSET) {
            row[all->column[group]] = span[0];
            row[all->column[group] + 1] = span[1];
        }
    }
    uint64_t hash = hash_positions(row, all->width), key = hash + all->origin;
    if (set_add(&all->seen, key ? key : 1)) {
        all->found.mappings++;
        all->found.digest += hash;
    }
    return 1;
}

static pcre2_code *compile(const job *task) {
    size_t size = strlen(task->pattern) + sizeof "(?:)(?C)";
    char *source = malloc(size);
    require(source != NULL, "out of memory");
    snprintf(source, size, "(?:%s)(?C)", task->pattern);

    // These two optimisations skip ways to match that could not be the first.
    uint32_t options = PCRE2_NO_AUTO_POSSESS | PCRE2_NO_DOTSTAR_ANCHOR;
    // As in spanex, only named groups capture, and a name may stand in several branches.
    options |= PCRE2_NO_AUTO_CAPTURE | PCRE2_DUPNAMES;
    if (task->unicode) options |= PCRE2_UTF | PCRE2_UCP;
    int status;
    PCRE2_SIZE offset;
    pcre2_code *code =
        pcre2_compile((PCRE2_SPTR)source, PCRE2_ZERO_TERMINATED, options, &status, &offset, NULL);
    free(source);
    if (code) status = pcre2_jit_compile(code, PCRE2_JIT_COMPLETE);
    PCRE2_UCHAR message[256] = "";
    pcre2_get_error_message(status, message, sizeof message);
    require(code && status == 0, (const char *)message);
    return code;
}

// Numbers the variables by first appearance, as spanex does.
static void assign_columns(const pcre2_code *code, collector *all) {
    uint32_t groups, entry_size;
    PCRE2_SPTR entry;
    pcre2_pattern_info(code, PCRE2_INFO_NAMECOUNT, &groups);
    pcre2_pattern_info(code, PCRE2_INFO_NAMEENTRYSIZE, &entry_size);
    pcre2_pattern_info(code, PCRE2_INFO_NAMETABLE, &entry);
    require(groups > 0 && groups < GROUP_LIMIT, "the pattern has no named group, or too many");

    // An entry is a group's number in two bytes, the high one first, and then its name.
    const char *names[GROUP_LIMIT];
    for (size_t i = 0; i < groups; i++, entry += entry_size) {
        names[256 * entry[0] + entry[1]] = (const char *)entry + 2;
    }
    for (size_t group = 1; group <= groups; group++) {
        size_t first = 1;
        while (strcmp(names[first], names[group]) != 0) first++;
        all->column[group] = first < group ? all->column[first] : all->width;
        if (first == group) all->width += 2;
    }
}

int main(int argc, char **argv) {
    job task = load_job(argc, argv);
    pcre2_code *code = compile(&task);
    collector all = {0};
    assign_columns(code, &all);

    pcre2_match_data *match = pcre2_match_data_create_from_pattern(code, NULL);
    pcre2_match_context *context = pcre2_match_context_create(NULL);
    pcre2_jit_stack *stack = pcre2_jit_stack_create(1 << 20, 1 << 27, NULL);
    require(match && context && stack, "out of memory");
    pcre2_jit_stack_assign(context, NULL, stack);
    pcre2_set_match_limit(context, UINT32_MAX);
    pcre2_set_callout(context, note_and_fail, &all);

    while (next_request()) {
        all.found = (answer){0, 0};
        double began = seconds();
        all.seen = new_set(FIRST_CAPACITY);
        for (size_t i = 0, start = 0; i < task.documents; start = task.stops[i++] + 1) {
            all.origin = start;
            PCRE2_SPTR document = (PCRE2_SPTR)task.text + start;
            int status = pcre2_jit_match(code, document, task.stops[i] - start, 0, 0, match, context);
            require(status == PCRE2_ERROR_NOMATCH, "PCRE2 gave up before the end of the document");
        }
        reply(all.found, seconds() - began);
        free(all.seen.slots);
    }
    pcre2_jit_stack_free(stack);
    pcre2_match_context_free(context);
    pcre2_match_data_free(match);
    pcre2_code_free(code);
    free_job(&task);
    return EXIT_SUCCESS;
}
