/* Reads the arguments of a PostgreSQL function call. This may raise an error. */
#pragma once

#include "apps/postgres/calls.h"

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

/* Of a bytea or a text, as it is. */
struct DnfValue dnf_varlena_value(enum DnfKind kind, Datum datum);

/* The value of a call of dnf_event that has a whole number for a key and nothing unusual, or else NULL. Most
 * calls are such, and the general way copies each argument three times. */
struct varlena* dnf_numbered_event(FunctionCallInfo fcinfo);
