#include "tables.h"

#include "schema.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    sqlite3_vtab base;
    connection *owner;
    // The pattern of a wide table, or NULL for spanex_matches.
    pattern *wide;
} table;

typedef struct {
    sqlite3_vtab_cursor base;
    rows found;
    bool has_row, is_blob;
    uint64_t row;
    // A hash of the arguments, or 0 until it is needed.
    uint64_t identity;
    // The limit, or -1 for none.
    sqlite3_int64 limit;
    // A copy, as an argument lasts only for the call that starts a scan.
    char *document;
    size_t document_len;
} scan;

static int report(table *self, outcome result) {
    if (result.message) {
        sqlite3_free(self->base.zErrMsg);
        self->base.zErrMsg = result.message;
    }
    return result.code;
}

static int make_table(connection *owner, pattern *wide, sqlite3_vtab **out, char **message) {
    outcome result = declare_columns(owner->db, wide);
    *message = result.message;
    if (result.code) return result.code;
    table *self = calloc(1, sizeof *self);
    if (!self) return SQLITE_NOMEM;
    self->owner = connection_retain(owner);
    self->wide = wide ? pattern_retain(wide) : NULL;
    *out = &self->base;
    return sqlite3_vtab_config(owner->db, SQLITE_VTAB_INNOCUOUS);
}

static int connect_long(sqlite3 *db, void *owner, int count, const char *const *words, sqlite3_vtab **out,
                        char **message) {
    (void)db, (void)count, (void)words;
    return make_table(owner, NULL, out, message);
}

// The first three words name the module, the database and the table.
static int connect_wide(sqlite3 *db, void *owner, int count, const char *const *words, sqlite3_vtab **out,
                        char **message) {
    (void)db;
    pattern *wide;
    outcome result = read_declaration(owner, count - 3, words + 3, &wide);
    *message = result.message;
    return result.code ? result.code : make_table(owner, wide, out, message);
}

static int disconnect(sqlite3_vtab *base) {
    table *self = (table *)base;
    pattern_release(self->wide);
    connection_release(self->owner);
    free(self);
    return SQLITE_OK;
}

// The plan's number has a bit for each argument that the query gives.
static int plan(sqlite3_vtab *base, sqlite3_index_info *info) {
    const pattern *wide = ((table *)base)->wide;
    int constraints[ARGUMENT_COUNT], unusable = 0, given = 0;
    for (int i = 0; i < info->nConstraint; i++) {
        const struct sqlite3_index_constraint *constraint = &info->aConstraint[i];
        if (constraint->op != SQLITE_INDEX_CONSTRAINT_EQ || constraint->iColumn < 0) continue;
        column_kind kind = column_at(wide, constraint->iColumn).kind;
        if (kind > LIMIT) continue;
        if (!constraint->usable) {
            unusable |= 1 << kind;
        } else if (!(given & 1 << kind)) {
            given |= 1 << kind;
            constraints[kind] = i;
        }
    }
    // An argument comes from a table that this order of the join has not yet read.
    if (unusable & ~given) return SQLITE_CONSTRAINT;

    for (int kind = 0, place = 0; kind < ARGUMENT_COUNT; kind++) {
        if (!(given & 1 << kind)) continue;
        info->aConstraintUsage[constraints[kind]].argvIndex = ++place;
        info->aConstraintUsage[constraints[kind]].omit = 1;
    }
    info->idxNum = given;
    // A plan that lacks an argument fails only if it is run, as the planner may have another.
    info->estimatedCost = given & 1 << DOCUMENT && (wide || given & 1 << PATTERN) ? 10 : 1e50;
    info->estimatedRows = 10;
    const struct sqlite3_index_orderby *order = info->aOrderBy;
    info->orderByConsumed = info->nOrderBy == 1 && !order->desc && order->iColumn >= 0 &&
                            column_at(wide, order->iColumn).kind == MAPPING;
    return SQLITE_OK;
}

static int open_scan(sqlite3_vtab *base, sqlite3_vtab_cursor **out) {
    (void)base;
    *out = calloc(1, sizeof(scan));
    return *out ? SQLITE_OK : SQLITE_NOMEM;
}

static void end_scan(scan *self) {
    rows_close(&self->found);
    free(self->document);
    self->document = NULL;
    self->has_row = false;
    self->row = self->identity = 0;
}

static int close_scan(sqlite3_vtab_cursor *base) {
    end_scan((scan *)base);
    free(base);
    return SQLITE_OK;
}

static int next(sqlite3_vtab_cursor *base) {
    scan *self = (scan *)base;
    table *source = (table *)base->pVtab;
    spanex_error *error = NULL;
    spanex_status status = (source->wide ? rows_next_mapping : rows_next_variable)(&self->found, &error);
    self->has_row = status == SPANEX_OK;
    self->row++;
    if (status < 0) return report(source, outcome_of(status, error));
    // SQLite does not check its text.
    sqlite3_int64 fault = (sqlite3_int64)self->found.characters.too_long_at;
    if (!fault) return SQLITE_OK;
    return report(source, refusal("the document is not UTF-8 at byte %lld, so it has no characters to count; "
                                  "cast it to BLOB",
                                  fault));
}

static outcome read_limit(sqlite3_value *value, sqlite3_int64 *limit) {
    *limit = value ? sqlite3_value_int64(value) : -1;
    if (value && (sqlite3_value_numeric_type(value) != SQLITE_INTEGER || *limit < 0))
        return refusal("the limit must be a whole number, and not negative");
    return (outcome){SQLITE_OK, NULL};
}

// Leaves a copy of the document in the scan if it has a row.
static outcome search(scan *self, const table *source, sqlite3_value *const *arguments) {
    pattern *compiled = source->wide;
    text_or_blob document;
    outcome result = read_limit(arguments[LIMIT], &self->limit);
    if (!result.code && !compiled) result = read_pattern(source->owner, arguments[PATTERN], &compiled);
    if (!result.code) result = read_document(compiled, arguments[DOCUMENT], &document);
    if (result.code) return result;

    spanex_error *error = NULL;
    spanex_status status = rows_open(&self->found, compiled, document.bytes, document.len,
                                     (uint64_t)self->limit, &source->owner->settings, &error);
    if (status != SPANEX_OK) return outcome_of(status, error);
    if (!(self->document = malloc(document.len + 1))) return (outcome){SQLITE_NOMEM, NULL};
    memcpy(self->document, document.bytes, document.len);
    rows_move_document(&self->found, (const uint8_t *)self->document);
    self->document_len = document.len;
    self->is_blob = document.is_blob;
    return document.is_blob ? result : outcome_of(rows_count_characters(&self->found), NULL);
}

// SQLite keeps an argument from the table if it names one of the table's own columns, so that looks the same
// as no argument at all.
static outcome missing_argument(const table *source, const char *argument) {
    const char *needs = source->wide ? "the table needs a document, as in TABLE(DOCUMENT)"
                                     : "spanex_matches needs a pattern and a document";
    const char *columns = source->wide
                              ? "document, limit, mapping and those of the variables"
                              : "pattern, document, limit, mapping, variable, start, length and text";
    return refusal(
        "%s, and SQLite passed no %s. If you gave one, put its table's name before each column in "
        "it, as in t.document: alone, the names %s mean the call's own columns. Its table must also "
        "be read first, which a CROSS, LEFT or RIGHT JOIN can prevent",
        needs, argument, columns);
}

static int start_scan(sqlite3_vtab_cursor *base, int given, const char *plan_name, int count,
                      sqlite3_value **values) {
    (void)plan_name;
    scan *self = (scan *)base;
    table *source = (table *)base->pVtab;
    end_scan(self);
    sqlite3_value *arguments[ARGUMENT_COUNT] = {NULL};
    for (int kind = 0, place = 0; kind < ARGUMENT_COUNT; kind++)
        if (given & 1 << kind) arguments[kind] = values[place++];
    if (!source->wide && !arguments[PATTERN]) return report(source, missing_argument(source, "pattern"));
    if (!arguments[DOCUMENT]) return report(source, missing_argument(source, "document"));
    for (int i = 0; i < count; i++)
        if (sqlite3_value_type(values[i]) == SQLITE_NULL) return SQLITE_OK;

    outcome result = search(self, source, arguments);
    return result.code || !self->document ? report(source, result) : next(base);
}

static int is_at_end(sqlite3_vtab_cursor *base) { return !((scan *)base)->has_row; }

static void give_bytes(sqlite3_context *context, const char *bytes, size_t len, bool is_blob) {
    if (is_blob)
        sqlite3_result_blob64(context, bytes, len, SQLITE_TRANSIENT);
    else
        sqlite3_result_text64(context, bytes, len, SQLITE_TRANSIENT, SQLITE_UTF8);
}

// A column that is given no result is NULL.
static int give_column(sqlite3_vtab_cursor *base, sqlite3_context *context, int number) {
    const scan *self = (scan *)base;
    const pattern *wide = ((table *)base->pVtab)->wide, *compiled = self->found.source.compiled;
    column wanted = column_at(wide, number);
    size_t variable = wide ? wanted.variable : self->found.variable;
    row_span span = {0};
    if (wanted.kind > MAPPING && !rows_span(&self->found, variable, &span)) return SQLITE_OK;
    switch (wanted.kind) {
    case PATTERN:
        give_bytes(context, compiled->source, compiled->len, compiled->is_bytes);
        break;
    case DOCUMENT:
        give_bytes(context, self->document, self->document_len, self->is_blob);
        break;
    case LIMIT:
        if (self->limit >= 0) sqlite3_result_int64(context, self->limit);
        break;
    case MAPPING:
        sqlite3_result_int64(context, (sqlite3_int64)self->found.mapping);
        break;
    case VARIABLE:
        sqlite3_result_text(context, spanex_spanner_variable_name(compiled->spanner, variable), -1,
                            SQLITE_TRANSIENT);
        break;
    case START:
        sqlite3_result_int64(context, span.start);
        break;
    case LENGTH:
        sqlite3_result_int64(context, span.length);
        break;
    case TEXT:
        give_bytes(context, self->document + span.byte_start, span.byte_length, self->is_blob);
        break;
    }
    return SQLITE_OK;
}

// FNV-1a.
static uint64_t hash(uint64_t state, const void *bytes, size_t len) {
    for (size_t i = 0; i < len; i++) state = (state ^ ((const uint8_t *)bytes)[i]) * 0x100000001B3;
    return state;
}

// SQLite scans once for each side of an OR, and drops the rowids that it has seen. So a rowid must tell
// the rows of different arguments apart, and be the same whenever the arguments are.
static int give_rowid(sqlite3_vtab_cursor *base, sqlite3_int64 *rowid) {
    scan *self = (scan *)base;
    if (!self->identity) {
        const pattern *compiled = self->found.source.compiled;
        uint64_t facts[] = {compiled->len, compiled->is_bytes, self->is_blob, self->found.limit};
        self->identity = hash(hash(0xCBF29CE484222325, compiled->source, compiled->len), self->document,
                              self->document_len);
        self->identity = hash(self->identity, facts, sizeof facts);
    }
    *rowid = (sqlite3_int64)((self->identity + self->row) & INT64_MAX);
    return SQLITE_OK;
}

// Not connect_wide itself, which would tell SQLite that a table called `spanex` always exists.
static int create_wide(sqlite3 *db, void *owner, int count, const char *const *words, sqlite3_vtab **out,
                       char **message) {
    return connect_wide(db, owner, count, words, out, message);
}

#define SHARED_METHODS                                                                                       \
    .xBestIndex = plan, .xDisconnect = disconnect, .xDestroy = disconnect, .xOpen = open_scan,               \
    .xClose = close_scan, .xFilter = start_scan, .xNext = next, .xEof = is_at_end, .xColumn = give_column,   \
    .xRowid = give_rowid

int register_tables(connection *owner) {
    static const sqlite3_module long_form = {.xConnect = connect_long, SHARED_METHODS};
    static const sqlite3_module wide_form = {
        .xCreate = create_wide, .xConnect = connect_wide, SHARED_METHODS};
    int code = sqlite3_create_module_v2(owner->db, "spanex_matches", &long_form, connection_retain(owner),
                                        connection_release);
    if (code != SQLITE_OK) return code;
    return sqlite3_create_module_v2(owner->db, "spanex", &wide_form, connection_retain(owner),
                                    connection_release);
}
