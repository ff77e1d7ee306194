/* Converts between PostgreSQL's Datums and the values of apps/sql. These functions may raise an error. */
#pragma once

#include <postgres.h>
/* After postgres.h, as every PostgreSQL header must be. */
#include <fmgr.h>
#if PG_VERSION_NUM >= 160000
#include <varatt.h>
#endif

#include "apps/postgres/bridge.h"

struct DnfArguments {
  struct DnfValue* values;
  size_t count;
  struct DnfValue room[8]; /* for the usual few */
};

/* Reads the arguments from number `first` on. `roles` has a letter for each, and its last serves all the
 * rest: `e` for an event, and `k` for any other value. The elements of a VARIADIC array are arguments of
 * their own. */
void dnf_read_arguments(FunctionCallInfo fcinfo, int first, const char* roles,
                        struct DnfArguments* arguments);

/* Copies a result, which is not NULL, into the server's memory and encoding. */
Datum dnf_datum(struct DnfValue value);
/* Converts text from the database's encoding. */
struct DnfValue dnf_utf8(struct DnfValue text);
/* The bytes of a bytea or a text, without recoding. */
struct DnfValue dnf_varlena_value(enum DnfKind kind, Datum datum);

/* The fast path of dnf_event, for an integer key and nothing unusual. It returns NULL for any other call.
 * Most calls are of this kind, and the general path copies each argument three times. */
struct varlena* dnf_numbered_event(FunctionCallInfo fcinfo);
