/* The SQL functions as a PostgreSQL extension: the half that may raise errors. */

#include "apps/postgres/values.h"
/* After postgres.h, as every PostgreSQL header must be. */
#include <miscadmin.h>
#include <utils/memutils.h>

/* A Datum is an integer that may hold a pointer. NOLINTBEGIN(performance-no-int-to-ptr) */

PG_MODULE_MAGIC;

struct HostCall {
  struct DnfCall shared; /* first, so that a callback can find the rest */
  struct varlena* result;
  ErrorData* interrupt;
};

/* Serves interrupts. The error that one raises is kept until the C++ frames have unwound. */
static bool cancelled(struct DnfCall* shared) {
  struct HostCall* call = (struct HostCall*)shared;
  if (call->interrupt != NULL || !INTERRUPTS_PENDING_CONDITION()) return call->interrupt != NULL;
  MemoryContext context = CurrentMemoryContext;
  PG_TRY();
  { CHECK_FOR_INTERRUPTS(); }
  PG_CATCH();
  {
    MemoryContextSwitchTo(context);
    call->interrupt = CopyErrorData();
    FlushErrorState();
  }
  PG_END_TRY();
  return call->interrupt != NULL;
}

static char* allocate(struct DnfCall* shared, size_t size) {
  struct HostCall* call = (struct HostCall*)shared;
  call->result = size <= MaxAllocSize - VARHDRSZ ? palloc_extended(size + VARHDRSZ, MCXT_ALLOC_NO_OOM) : NULL;
  if (call->result == NULL) return NULL;
  SET_VARSIZE(call->result, size + VARHDRSZ);
  return VARDATA(call->result);
}

static struct DnfCall* begin(struct HostCall* call) {
  call->shared.cancelled = cancelled;
  call->shared.allocate = allocate;
  call->result = NULL;
  call->interrupt = NULL;
  return &call->shared;
}

/* Raises the call's error if it has one, and returns its text or bytes. */
static Datum end(const struct HostCall* call) {
  if (call->interrupt != NULL) ReThrowError(call->interrupt);
  const enum DnfStatus status = call->shared.status;
  if (status == DNF_OK) return PointerGetDatum(call->result);
  const int code = status == DNF_OUT_OF_MEMORY ? ERRCODE_OUT_OF_MEMORY
                   : status == DNF_PAST_LIMIT  ? ERRCODE_PROGRAM_LIMIT_EXCEEDED
                                               : ERRCODE_INVALID_PARAMETER_VALUE;
  ereport(ERROR, errcode(code), errmsg("dnfcount: %s", call->shared.message));
}

/* A state that lives as long as `context`, however the query ends. */
static struct DnfState* new_state(MemoryContext context) {
  MemoryContextCallback* cleanup = MemoryContextAlloc(context, sizeof(MemoryContextCallback));
  struct HostCall call;
  struct DnfState* state = dnf_bridge_new(begin(&call));
  end(&call);
  cleanup->func = dnf_bridge_free;
  cleanup->arg = state;
  MemoryContextRegisterResetCallback(context, cleanup);
  return state;
}

static struct DnfState* state_argument(FunctionCallInfo fcinfo, int index) {
  return PG_ARGISNULL(index) ? NULL : (struct DnfState*)PG_GETARG_POINTER(index);
}

/* The group's state, which is made at its first row. */
static struct DnfState* group_state(FunctionCallInfo fcinfo) {
  MemoryContext context;
  if (!AggCheckCallContext(fcinfo, &context)) elog(ERROR, "dnfcount: this function only serves an aggregate");
  return PG_ARGISNULL(0) ? new_state(context) : state_argument(fcinfo, 0);
}

static Datum add_row(FunctionCallInfo fcinfo, struct DnfState* state, int first) {
  struct DnfBytes events[FUNC_MAX_ARGS];
  for (int i = first; i < PG_NARGS(); ++i) events[i - first] = dnf_event_argument(fcinfo, i);
  struct HostCall call;
  dnf_bridge_add_row(begin(&call), state, events, PG_NARGS() - first);
  end(&call);
  PG_RETURN_POINTER(state);
}

static Datum give(FunctionCallInfo fcinfo, void (*bridge)(struct DnfCall*, const struct DnfState*)) {
  struct HostCall call;
  bridge(begin(&call), state_argument(fcinfo, 0));
  return end(&call);
}

#define FUNCTION(name)       \
  PG_FUNCTION_INFO_V1(name); \
  Datum name(PG_FUNCTION_ARGS)

/* Serves dnf_choice too. */
FUNCTION(dnf_event) {
  const bool is_choice = PG_NARGS() == 4;
  const struct DnfBytes relation = dnf_bytes_argument(fcinfo, 0);
  const struct DnfValue key = dnf_key_argument(fcinfo, 1);
  const struct DnfValue alternative = is_choice ? dnf_key_argument(fcinfo, 2) : key;
  const struct DnfValue probability = dnf_number_argument(fcinfo, PG_NARGS() - 1);
  struct HostCall call;
  dnf_bridge_event(begin(&call), relation, &key, is_choice ? &alternative : NULL, &probability);
  return end(&call);
}

FUNCTION(dnf_not) {
  const struct DnfBytes event = dnf_event_argument(fcinfo, 0);
  struct HostCall call;
  dnf_bridge_not(begin(&call), event);
  return end(&call);
}

FUNCTION(dnf_conjoin) {
  struct DnfState* state = group_state(fcinfo);
  const struct DnfBytes event = dnf_event_argument(fcinfo, 1);
  struct HostCall call;
  dnf_bridge_conjoin(begin(&call), state, event);
  end(&call);
  PG_RETURN_POINTER(state);
}

FUNCTION(dnf_add_row) { return add_row(fcinfo, group_state(fcinfo), 1); }

FUNCTION(dnf_add_row_within) {
  struct DnfState* state = group_state(fcinfo);
  const struct DnfValue epsilon = dnf_number_argument(fcinfo, 1);
  const struct DnfValue delta = dnf_number_argument(fcinfo, 2);
  struct HostCall call;
  dnf_bridge_tolerance(begin(&call), state, &epsilon, &delta);
  end(&call);
  return add_row(fcinfo, state, 3);
}

FUNCTION(dnf_combine) {
  struct DnfState* state = group_state(fcinfo);
  if (!PG_ARGISNULL(1)) {
    struct HostCall call;
    dnf_bridge_merge(begin(&call), state, state_argument(fcinfo, 1));
    end(&call);
  }
  PG_RETURN_POINTER(state);
}

FUNCTION(dnf_deserialise) {
  const struct DnfBytes bytes = dnf_bytes_argument(fcinfo, 0);
  struct DnfState* state = new_state(CurrentMemoryContext);
  struct HostCall call;
  dnf_bridge_deserialise(begin(&call), state, bytes);
  end(&call);
  PG_RETURN_POINTER(state);
}

FUNCTION(dnf_serialise) { return give(fcinfo, dnf_bridge_serialise); }
FUNCTION(dnf_give_conjunction) { return give(fcinfo, dnf_bridge_conjunction); }
FUNCTION(dnf_give_report) { return give(fcinfo, dnf_bridge_report); }
FUNCTION(dnf_give_lineage) { return give(fcinfo, dnf_bridge_lineage); }

FUNCTION(dnf_give_probability) {
  struct HostCall call;
  const double probability = dnf_bridge_probability(begin(&call), state_argument(fcinfo, 0));
  end(&call);
  PG_RETURN_FLOAT8(probability);
}

/* NOLINTEND(performance-no-int-to-ptr) */
