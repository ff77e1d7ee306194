/* The SQL functions as a PostgreSQL extension. A database that has not been updated still calls these by the
 * names and with the arguments of release 1.0, so neither may change. */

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

static Datum value_or_null(FunctionCallInfo fcinfo, const struct HostCall* call, struct DnfValue value) {
  if (call->shared.status == DNF_OK && value.kind == DNF_NULL) PG_RETURN_NULL();
  return dnf_end_with(call, value);
}

/* `roles` are as for dnf_read_arguments. */
static Datum scalar(FunctionCallInfo fcinfo, enum DnfScalar function, const char* roles) {
  struct DnfArguments arguments;
  dnf_read_arguments(fcinfo, 0, roles, &arguments);
  struct HostCall call;
  const struct DnfValue value =
      dnf_bridge_scalar(dnf_begin(&call), function, arguments.values, arguments.count);
  return value_or_null(fcinfo, &call, value);
}

/* And dnf_choice. */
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

/* It lives as long as `context`, however the query ends. */
static struct HostGroup* new_group(MemoryContext context) {
  struct HostGroup* group = MemoryContextAllocZero(context, sizeof(struct HostGroup));
  MemoryContextCallback* guard = dnf_guard(context, dnf_bridge_free);
  struct HostCall call;
  guard->arg = group->state = dnf_bridge_new(dnf_begin(&call));
  dnf_end(&call);
  group->context = context;
  return group;
}

/* Ends a call after which the state holds so many `bytes`. They are on the C++ heap, where a hash aggregate
 * does not see them, and so would not spill. It sees an allocation of the same size, whose pages are never
 * touched. */
static Datum account(const struct HostCall* call, struct HostGroup* group, size_t bytes) {
  dnf_end(call);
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
  return PG_ARGISNULL(0) ? new_group(context) : (struct HostGroup*)PG_GETARG_POINTER(0);
}

static Datum add_row(FunctionCallInfo fcinfo, enum DnfStep step, const char* roles) {
  struct HostGroup* group = own_group(fcinfo);
  struct DnfArguments arguments;
  dnf_read_arguments(fcinfo, 1, roles, &arguments);
  struct HostCall call;
  const size_t bytes =
      dnf_bridge_step(dnf_begin(&call), group->state, step, arguments.values, arguments.count);
  return account(&call, group, bytes);
}

FUNCTION(dnf_conjoin) { return add_row(fcinfo, DNF_ROW, "e"); }
FUNCTION(dnf_add_row) { return add_row(fcinfo, DNF_ROW, "e"); }
FUNCTION(dnf_add_row_within) { return add_row(fcinfo, DNF_ROW_WITHIN, "kke"); }
FUNCTION(dnf_add_row_at_least) { return add_row(fcinfo, DNF_ROW_AT_LEAST, "ke"); }
FUNCTION(dnf_add_row_sketched) { return add_row(fcinfo, DNF_ROW_SKETCHED, "kke"); }
FUNCTION(dnf_add_sketch) { return add_row(fcinfo, DNF_STORED_SKETCH, "k"); }

FUNCTION(dnf_combine) {
  struct HostGroup* group = own_group(fcinfo);
  if (PG_ARGISNULL(1)) PG_RETURN_POINTER(group);
  struct HostCall call;
  const size_t bytes = dnf_bridge_merge(dnf_begin(&call), group->state, state_argument(fcinfo, 1));
  return account(&call, group, bytes);
}

FUNCTION(dnf_serialise) {
  struct HostCall call;
  const struct DnfValue bytes = dnf_bridge_serialise(dnf_begin(&call), state_argument(fcinfo, 0));
  return dnf_end_with(&call, bytes);
}

FUNCTION(dnf_deserialise) {
  struct HostGroup* group = new_group(CurrentMemoryContext);
  const struct DnfValue bytes = dnf_varlena_value(DNF_BLOB, PG_GETARG_DATUM(0));
  struct HostCall call;
  dnf_bridge_deserialise(dnf_begin(&call), group->state, bytes);
  dnf_end(&call);
  PG_RETURN_POINTER(group);
}

static Datum finish(FunctionCallInfo fcinfo, enum DnfFinal what) {
  struct HostCall call;
  const struct DnfValue value = dnf_bridge_finish(dnf_begin(&call), state_argument(fcinfo, 0), what);
  return value_or_null(fcinfo, &call, value);
}

FUNCTION(dnf_give_conjunction) { return finish(fcinfo, DNF_ALL); }
FUNCTION(dnf_give_event) { return finish(fcinfo, DNF_ANY); }
FUNCTION(dnf_give_probability) { return finish(fcinfo, DNF_PROBABILITY); }
FUNCTION(dnf_give_report) { return finish(fcinfo, DNF_REPORT); }
FUNCTION(dnf_give_lineage) { return finish(fcinfo, DNF_LINEAGE); }
FUNCTION(dnf_give_sketch) { return finish(fcinfo, DNF_SKETCH); }

/* Its rows go into a store of the server's in one call. */
FUNCTION(dnf_importance) {
  ReturnSetInfo* set = (ReturnSetInfo*)fcinfo->resultinfo;
  if (set == NULL || (set->allowedModes & SFRM_Materialize) == 0)
    elog(ERROR, "dnfcount: this function returns a table");
  struct DnfArguments arguments;
  dnf_read_arguments(fcinfo, 0, "ek", &arguments);
  MemoryContextCallback* guard = dnf_guard(CurrentMemoryContext, dnf_bridge_free_table);
  struct HostCall call;
  size_t rows = 0;
  guard->arg = dnf_bridge_importance(dnf_begin(&call), arguments.values, arguments.count, &rows);
  dnf_end(&call);

  MemoryContext own = MemoryContextSwitchTo(set->econtext->ecxt_per_query_memory);
  get_call_result_type(fcinfo, NULL, &set->setDesc);
  set->setResult = tuplestore_begin_heap((set->allowedModes & SFRM_Materialize_Random) != 0, false, work_mem);
  set->returnMode = SFRM_Materialize;
  MemoryContextSwitchTo(own);
  for (size_t row = 0; row < rows; ++row) {
    Datum cells[DNF_IMPORTANCE_COLUMNS] = {0};
    bool nulls[DNF_IMPORTANCE_COLUMNS];
    for (size_t column = 0; column < DNF_IMPORTANCE_COLUMNS; ++column) {
      const struct DnfValue value = dnf_bridge_cell(dnf_begin(&call), guard->arg, row, column);
      dnf_end(&call);
      nulls[column] = value.kind == DNF_NULL;
      if (!nulls[column]) cells[column] = dnf_end_with(&call, value);
    }
    tuplestore_putvalues(set->setResult, set->setDesc, cells, nulls);
    CHECK_FOR_INTERRUPTS();
  }
  return (Datum)0;
}

/* NOLINTEND(performance-no-int-to-ptr) */
