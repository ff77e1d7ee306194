/* The SQL functions as a PostgreSQL extension. A database that has not been updated still calls these by the
 * names and with the arguments of an earlier release, so neither may change. */

#include "apps/postgres/values.h"
/* After postgres.h, as every PostgreSQL header must be. */
#include <funcapi.h>
#include <miscadmin.h>
#include <utils/memutils.h>
#include <utils/tuplestore.h>

/* A Datum is an integer that may hold a pointer. NOLINTBEGIN(performance-no-int-to-ptr) */

PG_MODULE_MAGIC;

#define FUNCTION(name)       \
  PG_FUNCTION_INFO_V1(name); \
  Datum name(PG_FUNCTION_ARGS)

static Datum value_or_null(FunctionCallInfo fcinfo, struct DnfValue value) {
  if (value.kind == DNF_NULL) PG_RETURN_NULL();
  return dnf_datum(value);
}

/* When `context` ends in any way, `release` is called on what the caller has stored in the result's `arg`. */
static MemoryContextCallback* on_reset(MemoryContext context, MemoryContextCallbackFunction release) {
  MemoryContextCallback* cleanup = MemoryContextAllocZero(context, sizeof(MemoryContextCallback));
  cleanup->func = release;
  MemoryContextRegisterResetCallback(context, cleanup);
  return cleanup;
}

/* `roles` are as for dnf_read_arguments. */
static Datum scalar(FunctionCallInfo fcinfo, enum DnfScalar function, const char* roles) {
  struct DnfArguments arguments;
  dnf_read_arguments(fcinfo, 0, roles, &arguments);
  return value_or_null(fcinfo, dnf_bridge_scalar(function, arguments.values, arguments.count));
}

/* This also serves dnf_choice. */
FUNCTION(dnf_event) {
  struct varlena* event = dnf_numbered_event(fcinfo);
  return event != NULL ? PointerGetDatum(event) : scalar(fcinfo, DNF_EVENT, "k");
}
FUNCTION(dnf_key) { return scalar(fcinfo, DNF_KEY, "k"); }
FUNCTION(dnf_not) { return scalar(fcinfo, DNF_NOT, "e"); }
FUNCTION(dnf_and) { return scalar(fcinfo, DNF_AND, "e"); }
FUNCTION(dnf_or) { return scalar(fcinfo, DNF_OR, "e"); }
FUNCTION(dnf_prob_of) { return scalar(fcinfo, DNF_PROB_OF, "ek"); }
FUNCTION(dnf_prob_given) { return scalar(fcinfo, DNF_PROB_GIVEN, "eek"); }
FUNCTION(dnf_sketch_prob) { return scalar(fcinfo, DNF_SKETCH_PROB, "k"); }

/* One group of an aggregate. */
struct HostGroup {
  struct DnfState* state;
  MemoryContext context;
  size_t accounted;
};

/* The group lives as long as `context`, however the query ends. */
static struct HostGroup* new_group(MemoryContext context, const struct DnfValue* serialised) {
  struct HostGroup* group = MemoryContextAllocZero(context, sizeof(struct HostGroup));
  MemoryContextCallback* guard = on_reset(context, dnf_bridge_free);
  guard->arg = group->state = dnf_bridge_new(serialised);
  group->context = context;
  return group;
}

/* Tells the server that the state now holds this many `bytes`. They are on the C++ heap, where a hash
 * aggregate does not see them, and so would not spill. It is shown an allocation whose pages are never
 * touched. */
static Datum account(struct HostGroup* group, size_t bytes) {
  if (bytes > group->accounted) {
    MemoryContextAllocHuge(group->context, bytes - group->accounted);
    group->accounted = bytes;
  }
  return PointerGetDatum(group);
}

static struct DnfState* state_argument(FunctionCallInfo fcinfo, int index) {
  return PG_ARGISNULL(index) ? NULL : ((struct HostGroup*)PG_GETARG_POINTER(index))->state;
}

/* The group, which is made at its first row. */
static struct HostGroup* own_group(FunctionCallInfo fcinfo) {
  MemoryContext context;
  if (!AggCheckCallContext(fcinfo, &context)) elog(ERROR, "dnfcount: this function only serves an aggregate");
  return PG_ARGISNULL(0) ? new_group(context, NULL) : (struct HostGroup*)PG_GETARG_POINTER(0);
}

static Datum add_row(FunctionCallInfo fcinfo, enum DnfStep step, const char* roles) {
  struct HostGroup* group = own_group(fcinfo);
  struct DnfArguments arguments;
  dnf_read_arguments(fcinfo, 1, roles, &arguments);
  return account(group, dnf_bridge_step(group->state, step, arguments.values, arguments.count));
}

FUNCTION(dnf_conjoin) { return add_row(fcinfo, DNF_ROW, "e"); }
FUNCTION(dnf_add_row) { return add_row(fcinfo, DNF_ROW, "e"); }
FUNCTION(dnf_add_row_within) { return add_row(fcinfo, DNF_ROW_WITHIN, "kke"); }
FUNCTION(dnf_add_row_at_least) { return add_row(fcinfo, DNF_ROW_AT_LEAST, "ke"); }
FUNCTION(dnf_add_row_sketched) { return add_row(fcinfo, DNF_ROW_SKETCHED, "kke"); }
FUNCTION(dnf_add_sketch) { return add_row(fcinfo, DNF_STORED_SKETCH, "k"); }
FUNCTION(dnf_add_arc) { return add_row(fcinfo, DNF_ARC, "kkkke"); }
FUNCTION(dnf_add_edge) { return add_row(fcinfo, DNF_EDGE, "kke"); }

FUNCTION(dnf_combine) {
  struct HostGroup* group = own_group(fcinfo);
  if (PG_ARGISNULL(1)) PG_RETURN_POINTER(group);
  return account(group, dnf_bridge_merge(group->state, state_argument(fcinfo, 1)));
}

FUNCTION(dnf_deserialise) {
  const struct DnfValue bytes = dnf_varlena_value(DNF_BLOB, PG_GETARG_DATUM(0));
  PG_RETURN_POINTER(new_group(CurrentMemoryContext, &bytes));
}

static Datum finish(FunctionCallInfo fcinfo, enum DnfFinal what) {
  return value_or_null(fcinfo, dnf_bridge_finish(state_argument(fcinfo, 0), what));
}

FUNCTION(dnf_serialise) { return finish(fcinfo, DNF_STATE); }
FUNCTION(dnf_give_conjunction) { return finish(fcinfo, DNF_ALL); }
FUNCTION(dnf_give_event) { return finish(fcinfo, DNF_ANY); }
FUNCTION(dnf_give_reaches) { return finish(fcinfo, DNF_REACHES); }
FUNCTION(dnf_give_connected) { return finish(fcinfo, DNF_CONNECTED); }
FUNCTION(dnf_give_probability) { return finish(fcinfo, DNF_PROBABILITY); }
FUNCTION(dnf_give_report) { return finish(fcinfo, DNF_REPORT); }
FUNCTION(dnf_give_lineage) { return finish(fcinfo, DNF_LINEAGE); }
FUNCTION(dnf_give_sketch) { return finish(fcinfo, DNF_SKETCH); }

/* One call puts all the rows into a tuple store. */
FUNCTION(dnf_importance) {
  ReturnSetInfo* set = (ReturnSetInfo*)fcinfo->resultinfo;
  if (set == NULL || (set->allowedModes & SFRM_Materialize) == 0)
    elog(ERROR, "dnfcount: this function returns a table");
  struct DnfArguments arguments;
  dnf_read_arguments(fcinfo, 0, "ek", &arguments);
  MemoryContextCallback* guard = on_reset(CurrentMemoryContext, dnf_bridge_free_table);
  size_t rows = 0;
  guard->arg = dnf_bridge_importance(arguments.values, arguments.count, &rows);

  MemoryContext own = MemoryContextSwitchTo(set->econtext->ecxt_per_query_memory);
  get_call_result_type(fcinfo, NULL, &set->setDesc);
  set->setResult = tuplestore_begin_heap((set->allowedModes & SFRM_Materialize_Random) != 0, false, work_mem);
  set->returnMode = SFRM_Materialize;
  MemoryContextSwitchTo(own);
  for (size_t row = 0; row < rows; ++row) {
    Datum cells[DNF_IMPORTANCE_COLUMNS] = {0};
    bool nulls[DNF_IMPORTANCE_COLUMNS];
    for (size_t column = 0; column < DNF_IMPORTANCE_COLUMNS; ++column) {
      const struct DnfValue value = dnf_bridge_cell(guard->arg, row, column);
      nulls[column] = value.kind == DNF_NULL;
      if (!nulls[column]) cells[column] = dnf_datum(value);
    }
    tuplestore_putvalues(set->setResult, set->setDesc, cells, nulls);
    CHECK_FOR_INTERRUPTS();
  }
  return (Datum)0;
}

/* NOLINTEND(performance-no-int-to-ptr) */
