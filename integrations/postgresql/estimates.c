// Tells the planner that a call with a small limit gives few rows.
#include "postgres.h"

#include "access/htup_details.h"
#include "catalog/pg_proc.h"
#include "fmgr.h"
#include "nodes/supportnodes.h"
#include "optimizer/optimizer.h"
#include "utils/syscache.h"

// The function's ROWS, which its owner may have changed.
static double declared_rows(Oid function) {
    HeapTuple entry = SearchSysCache1(PROCOID, ObjectIdGetDatum(function));
    if (!HeapTupleIsValid(entry)) elog(ERROR, "spanex: there is no function %u", function);
    double rows = ((Form_pg_proc)GETSTRUCT(entry))->prorows;
    ReleaseSysCache(entry);
    return rows;
}

// A support function answers NULL to what it knows nothing of.
PG_FUNCTION_INFO_V1(pg_spanex_estimate_rows);
Datum pg_spanex_estimate_rows(PG_FUNCTION_ARGS) {
    Node *given = (Node *)PG_GETARG_POINTER(0);
    if (!IsA(given, SupportRequestRows)) PG_RETURN_POINTER(NULL);
    SupportRequestRows *request = (SupportRequestRows *)given;
    if (!request->node || !IsA(request->node, FuncExpr)) PG_RETURN_POINTER(NULL);
    List *arguments = ((FuncExpr *)request->node)->args;
    if (list_length(arguments) < 3) PG_RETURN_POINTER(NULL);

    Node *limit = lthird(arguments);
    if (request->root) limit = estimate_expression_value(request->root, limit);
    if (!IsA(limit, Const)) PG_RETURN_POINTER(NULL);
    Const *known = (Const *)limit;
    double most = known->constisnull ? 0 : DatumGetInt64(known->constvalue);
    request->rows = clamp_row_est(Min(most, declared_rows(request->funcid)));
    PG_RETURN_POINTER(request);
}
