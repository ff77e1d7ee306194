/* Calls across the bridge, from the half that may raise errors. */
#pragma once

#include <postgres.h>
/* After postgres.h, as every PostgreSQL header must be. */
#include <fmgr.h>
#if PG_VERSION_NUM >= 160000
#include <varatt.h>
#endif

#include "apps/postgres/bridge.h"

struct HostCall {
  struct DnfCall shared; /* first, so that a callback can find the rest */
  ErrorData* error;      /* that a callback met; it is kept until the C++ frames have unwound */
};

struct DnfCall* dnf_begin(struct HostCall* call);
/* Raises the call's error if it has one. */
void dnf_end(const struct HostCall* call);
/* The same, and copies the value that it returned. That is not NULL. */
Datum dnf_end_with(const struct HostCall* call, struct DnfValue value);

/* Whether the database's text has to be converted to be UTF-8. */
bool dnf_needs_recoding(void);
struct DnfValue dnf_utf8(struct DnfValue text);

/* Has `release` called on what the caller then stores in the result's `arg`, when `context` ends in any way.
 */
MemoryContextCallback* dnf_guard(MemoryContext context, MemoryContextCallbackFunction release);
