#include "match_list.h"

#include "call.h"
#include "rows.h"

enum { MAPPING, VARIABLE, START, LENGTH, TEXT, FIELD_COUNT };
enum { FIRST_CAPACITY = 64, ENTRY_BYTES = 3 * sizeof(int64_t) + 2 * sizeof(duckdb_string_t) };

duckdb_logical_type match_list_type(duckdb_type document) {
    const char *names[FIELD_COUNT] = {"mapping", "variable", "start", "length", "text"};
    duckdb_type kinds[FIELD_COUNT] = {DUCKDB_TYPE_BIGINT, DUCKDB_TYPE_VARCHAR, DUCKDB_TYPE_BIGINT,
                                      DUCKDB_TYPE_BIGINT, document};
    duckdb_logical_type fields[FIELD_COUNT];
    for (int i = 0; i < FIELD_COUNT; i++) fields[i] = duckdb_create_logical_type(kinds[i]);
    duckdb_logical_type entry = duckdb_create_struct_type(fields, names, FIELD_COUNT);
    duckdb_logical_type list = duckdb_create_list_type(entry);
    duckdb_destroy_logical_type(&entry);
    for (int i = 0; i < FIELD_COUNT; i++) duckdb_destroy_logical_type(&fields[i]);
    return list;
}

// The entries of all the lists of a vector, end to end.
typedef struct {
    duckdb_vector lists, fields[FIELD_COUNT];
    int64_t *mappings, *starts, *lengths;
    duckdb_string_t *variables, *texts;
    idx_t len, capacity;
    size_t bytes;
} entries;

static bool grow(entries *self, idx_t added) {
    self->capacity += added;
    // The size tells DuckDB what to keep when it moves the entries.
    if (duckdb_list_vector_set_size(self->lists, self->len) == DuckDBError ||
        duckdb_list_vector_reserve(self->lists, self->capacity) == DuckDBError)
        return false;
    duckdb_vector structs = duckdb_list_vector_get_child(self->lists);
    for (int i = 0; i < FIELD_COUNT; i++) self->fields[i] = duckdb_struct_vector_get_child(structs, i);
    self->mappings = duckdb_vector_get_data(self->fields[MAPPING]);
    self->starts = duckdb_vector_get_data(self->fields[START]);
    self->lengths = duckdb_vector_get_data(self->fields[LENGTH]);
    self->variables = duckdb_vector_get_data(self->fields[VARIABLE]);
    self->texts = duckdb_vector_get_data(self->fields[TEXT]);
    return true;
}

// The lists of a vector are all held at once. So they share the limit, or they could take 2,048 times as
// much.
static bool make_room(call *self, entries *out, size_t string_bytes) {
    size_t memory_limit = self->borrowed->settings.memory_limit;
    // DuckDB rounds a capacity up to a power of two, so doubling counts just what it allocates.
    idx_t added = out->len < out->capacity ? 0 : out->capacity ? out->capacity : FIRST_CAPACITY;
    out->bytes += added * ENTRY_BYTES + string_bytes;
    if (out->bytes > memory_limit)
        return refuse(
            self->info,
            "spanex: the matches pass the memory limit of %zu bytes, as DuckDB holds all those of a "
            "vector of rows at once; give a `limit` as the third argument, narrow the pattern, or "
            "raise the memory limit with spanex_memory_limit(BYTES)",
            memory_limit);
    return added == 0 || grow(out, added) || call_check(self, SPANEX_ERROR_OUT_OF_MEMORY);
}

// What DuckDB keeps of a string outside its vector.
static size_t heap_bytes(size_t len) { return len > SHORT_STRING_BYTES ? len : 0; }

static bool append_row(call *self, entries *out, const rows *found, string document) {
    row_span span = {0};
    bool is_set = rows_span(found, found->variable, &span);
    const char *name = is_set ? spanex_spanner_variable_name(self->compiled->spanner, found->variable) : "";
    size_t name_len = strlen(name);
    if (!make_room(self, out, heap_bytes(name_len) + heap_bytes(span.byte_length))) return false;
    idx_t at = out->len++;
    out->mappings[at] = (int64_t)found->mapping;
    out->starts[at] = span.start;
    out->lengths[at] = span.length;
    set_string(out->fields[VARIABLE], out->variables, at, (string){name, name_len});
    set_string(out->fields[TEXT], out->texts, at,
               (string){document.bytes + span.byte_start, span.byte_length});
    for (int i = VARIABLE; !is_set && i < FIELD_COUNT; i++) set_null(out->fields[i], at);
    return true;
}

static bool append_document(call *self, entries *out, rows *found, string document, int64_t limit) {
    if (limit < 0) return refuse(self->info, "spanex: the limit must be a whole number, and not negative");
    spanex_status status = rows_open(found, self->compiled, (const uint8_t *)document.bytes, document.len,
                                     (uint64_t)limit, &self->borrowed->settings, &self->error);
    if (status == SPANEX_OK && !self->documents.is_blob) status = rows_count_characters(found);
    while (status == SPANEX_OK && (status = rows_next_variable(found, &self->error)) == SPANEX_OK)
        if (!append_row(self, out, found, document)) return false;
    return call_check(self, status);
}

void run_match_list(duckdb_function_info info, duckdb_data_chunk input, duckdb_vector output) {
    RELEASED_BY(call_close) call self = {0};
    if (!call_open(&self, info, input)) return;
    RELEASED_BY(rows_close) rows found = {0};
    argument limits = duckdb_data_chunk_get_column_count(input) > 2 ? argument_at(input, 2) : (argument){0};
    duckdb_list_entry *lists = duckdb_vector_get_data(output);
    entries out = {.lists = output};
    for (idx_t row = 0; row < self.row_count; row++) {
        idx_t first = out.len;
        if (call_has_null(&self, row) || is_null(&limits, row))
            set_null(output, row);
        else if (!call_compile(&self, row) ||
                 !append_document(&self, &out, &found, string_at(&self.documents, row),
                                  limits.values ? integer_at(&limits, row) : INT64_MAX))
            return;
        lists[row] = (duckdb_list_entry){first, out.len - first};
    }
    if (duckdb_list_vector_set_size(output, out.len) == DuckDBError)
        call_check(&self, SPANEX_ERROR_OUT_OF_MEMORY);
}
