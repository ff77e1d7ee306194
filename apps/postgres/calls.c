/* The calls that the C++ half makes to the server. */

#include "apps/postgres/values.h"
/* After postgres.h, as every PostgreSQL header must be. */
#include <mb/pg_wchar.h>
#include <miscadmin.h>

/* Calls `body`, and returns the error that it raises, or NULL. */
static ErrorData* caught(void (*body)(struct DnfValue*), struct DnfValue* argument) {
  MemoryContext context = CurrentMemoryContext;
  ErrorData* volatile error = NULL;
  PG_TRY();
  { body(argument); }
  PG_CATCH();
  {
    MemoryContextSwitchTo(context);
    error = CopyErrorData();
    FlushErrorState();
  }
  PG_END_TRY();
  return error;
}

static void serve_interrupts(struct DnfValue* unused pg_attribute_unused()) { CHECK_FOR_INTERRUPTS(); }

void* dnf_try_interrupts(void) {
  return INTERRUPTS_PENDING_CONDITION() ? caught(serve_interrupts, NULL) : NULL;
}

static void recode(struct DnfValue* text) { *text = dnf_utf8(*text); }

/* Release 1.0 stored text in the database's encoding. Text that is not valid UTF-8 is taken to be such. */
void* dnf_try_recode(struct DnfValue* text) {
  return pg_verify_mbstr(PG_UTF8, text->data, (int)text->size, true) ? NULL : caught(recode, text);
}

void dnf_raise(void* error, enum DnfStatus status, const char* message) {
  if (error != NULL) ReThrowError(error);
  const int code = status == DNF_OUT_OF_MEMORY ? ERRCODE_OUT_OF_MEMORY
                   : status == DNF_PAST_LIMIT  ? ERRCODE_PROGRAM_LIMIT_EXCEEDED
                                               : ERRCODE_INVALID_PARAMETER_VALUE;
  ereport(ERROR, errcode(code),
          errmsg("dnfcount: %.511s", status == DNF_OUT_OF_MEMORY ? "out of memory" : message));
}
