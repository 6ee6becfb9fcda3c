// The entry point, and the signatures of the functions.
#define DUCKDB_EXTENSION_NAME spanex

#include "instance.h"
#include "macros.h"
#include "match_list.h"
#include "scalars.h"

#define TEXT DUCKDB_TYPE_VARCHAR
#define BLOB DUCKDB_TYPE_BLOB
#define BIGINT DUCKDB_TYPE_BIGINT

// The types of an overload's parameters, up to the first that is 0.
typedef duckdb_type signature[4];

// {BLOB, TEXT} is there to be refused. Without it DuckDB would cast a literal to BLOB, and read its
// backslashes.
static const signature SEARCHES[] = {
    {TEXT, TEXT},         {TEXT, BLOB},         {BLOB, BLOB},         {BLOB, TEXT},
    {TEXT, TEXT, BIGINT}, {TEXT, BLOB, BIGINT}, {BLOB, BLOB, BIGINT}, {BLOB, TEXT, BIGINT},
};
enum { WITHOUT_LIMIT = 4, WITH_OR_WITHOUT_LIMIT = 8 };
static const signature READ_OR_SET[] = {{0}, {BIGINT}};

typedef struct {
    const char *name;
    duckdb_scalar_function_t run;
    duckdb_type result;
    const signature *overloads;
    size_t overload_count;
    // DuckDB calls a volatile function only when the query runs, never to fold constants.
    bool is_volatile;
    // If not, DuckDB gives NULL for a constant NULL without a call.
    bool sees_null;
} function;

static const function FUNCTIONS[] = {
    {"spanex_count", run_count, BIGINT, SEARCHES, WITHOUT_LIMIT, .is_volatile = false},
    {"spanex_is_match", run_is_match, DUCKDB_TYPE_BOOLEAN, SEARCHES, WITHOUT_LIMIT, .is_volatile = false},
    // A folded list takes many times the memory of a vector, outside any limit.
    {"spanex_match_list", run_match_list, DUCKDB_TYPE_LIST, SEARCHES, WITH_OR_WITHOUT_LIMIT,
     .is_volatile = true},
    {"spanex_memory_limit", run_memory_limit, BIGINT, READ_OR_SET, 2, .is_volatile = true, .sees_null = true},
};

static bool add_overload(duckdb_scalar_function_set set, const function *self, const signature parameters,
                         instance *owner) {
    duckdb_scalar_function overload = duckdb_create_scalar_function();
    duckdb_scalar_function_set_name(overload, self->name);
    duckdb_scalar_function_set_function(overload, self->run);
    duckdb_scalar_function_set_extra_info(overload, instance_retain(owner), instance_release);
    if (self->is_volatile) duckdb_scalar_function_set_volatile(overload);
    if (self->sees_null) duckdb_scalar_function_set_special_handling(overload);
    for (size_t i = 0; parameters[i]; i++) {
        duckdb_logical_type parameter = duckdb_create_logical_type(parameters[i]);
        duckdb_scalar_function_add_parameter(overload, parameter);
        duckdb_destroy_logical_type(&parameter);
    }
    duckdb_logical_type result = self->result == DUCKDB_TYPE_LIST ? match_list_type(parameters[1])
                                                                  : duckdb_create_logical_type(self->result);
    duckdb_scalar_function_set_return_type(overload, result);
    duckdb_destroy_logical_type(&result);
    bool is_added = duckdb_add_scalar_function_to_set(set, overload) == DuckDBSuccess;
    duckdb_destroy_scalar_function(&overload);
    return is_added;
}

static bool register_function(duckdb_connection connection, const function *self, instance *owner) {
    duckdb_scalar_function_set set = duckdb_create_scalar_function_set(self->name);
    bool is_done = true;
    for (size_t i = 0; is_done && i < self->overload_count; i++)
        is_done = add_overload(set, self, self->overloads[i], owner);
    is_done = is_done && duckdb_register_scalar_function_set(connection, set) == DuckDBSuccess;
    duckdb_destroy_scalar_function_set(&set);
    return is_done;
}

static bool register_functions(const loader *self) {
    instance *owner = instance_new();
    bool is_done = owner != NULL;
    for (size_t i = 0; is_done && i < sizeof FUNCTIONS / sizeof *FUNCTIONS; i++)
        is_done = register_function(self->connection, &FUNCTIONS[i], owner);
    if (owner) instance_release(owner);
    if (!is_done) self->access->set_error(self->info, "spanex: DuckDB did not register the functions");
    return is_done;
}

DUCKDB_EXTENSION_ENTRYPOINT(duckdb_connection connection, duckdb_extension_info info,
                            struct duckdb_extension_access *access) {
    loader self = {connection, info, access};
    // The step that a user's own database can thwart comes first, so that LOAD can be tried again.
    return attach_macro_database(&self) && register_functions(&self) && create_macros(&self);
}
