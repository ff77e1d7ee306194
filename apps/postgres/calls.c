#include "apps/postgres/calls.h"

#include <mb/pg_wchar.h>
#include <miscadmin.h>
#include <utils/memutils.h>

bool dnf_needs_recoding(void) {
  const int encoding = GetDatabaseEncoding();
  return encoding != PG_UTF8 && encoding != PG_SQL_ASCII;
}

static bool is_ascii(struct DnfValue text) {
  for (size_t i = 0; i < text.size; ++i) {
    if (IS_HIGHBIT_SET(text.data[i])) return false;
  }
  return true;
}

struct DnfValue dnf_utf8(struct DnfValue text) {
  if (!dnf_needs_recoding() || is_ascii(text)) return text;
  text.data = pg_server_to_any(text.data, (int)text.size, PG_UTF8);
  text.size = strlen(text.data);
  return text;
}

static void keep_error(struct HostCall* call, MemoryContext context) {
  MemoryContextSwitchTo(context);
  call->error = CopyErrorData();
  FlushErrorState();
}

/* Serves interrupts. */
static bool cancelled(struct DnfCall* shared) {
  struct HostCall* call = (struct HostCall*)shared;
  if (call->error != NULL || !INTERRUPTS_PENDING_CONDITION()) return call->error != NULL;
  MemoryContext context = CurrentMemoryContext;
  PG_TRY();
  { CHECK_FOR_INTERRUPTS(); }
  PG_CATCH();
  { keep_error(call, context); }
  PG_END_TRY();
  return call->error != NULL;
}

/* Release 1.0 stored text in the database's encoding. What is not UTF-8 is taken to be such. */
static struct DnfValue to_utf8(struct DnfCall* shared, struct DnfValue text) {
  struct HostCall* call = (struct HostCall*)shared;
  if (pg_verify_mbstr(PG_UTF8, text.data, (int)text.size, true)) return text;
  MemoryContext context = CurrentMemoryContext;
  volatile struct DnfValue recoded = {.kind = DNF_NULL};
  PG_TRY();
  { recoded = dnf_utf8(text); }
  PG_CATCH();
  { keep_error(call, context); }
  PG_END_TRY();
  return recoded;
}

struct DnfCall* dnf_begin(struct HostCall* call) {
  call->shared.cancelled = cancelled;
  call->shared.to_utf8 = to_utf8;
  call->error = NULL;
  return &call->shared;
}

void dnf_end(const struct HostCall* call) {
  if (call->error != NULL) ReThrowError(call->error);
  const enum DnfStatus status = call->shared.status;
  if (status == DNF_OK) return;
  const int code = status == DNF_OUT_OF_MEMORY ? ERRCODE_OUT_OF_MEMORY
                   : status == DNF_PAST_LIMIT  ? ERRCODE_PROGRAM_LIMIT_EXCEEDED
                                               : ERRCODE_INVALID_PARAMETER_VALUE;
  ereport(ERROR, errcode(code), errmsg("dnfcount: %s", call->shared.message));
}

Datum dnf_end_with(const struct HostCall* call, struct DnfValue value) {
  dnf_end(call);
  if (value.kind == DNF_REAL) return Float8GetDatum(value.real);
  if (value.size > MaxAllocSize - VARHDRSZ) {
    ereport(ERROR, errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
            errmsg("dnfcount: a result would be over 1 GB long"));
  }
  if (value.kind == DNF_TEXT && !is_ascii(value)) {
    const char* own = pg_any_to_server(value.data, (int)value.size, PG_UTF8);
    if (own != value.data) value.size = strlen(own);
    value.data = own;
  }
  struct varlena* result = palloc(value.size + VARHDRSZ);
  SET_VARSIZE(result, value.size + VARHDRSZ);
  memcpy(VARDATA(result), value.data, value.size);
  return PointerGetDatum(result);
}

MemoryContextCallback* dnf_guard(MemoryContext context, MemoryContextCallbackFunction release) {
  MemoryContextCallback* cleanup = MemoryContextAllocZero(context, sizeof(MemoryContextCallback));
  cleanup->func = release;
  MemoryContextRegisterResetCallback(context, cleanup);
  return cleanup;
}
