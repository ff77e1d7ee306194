/* Reads the arguments of a PostgreSQL function call. These may raise an error. */
#pragma once

#include <postgres.h>
/* After postgres.h, as every PostgreSQL header must be. */
#include <fmgr.h>

#include "apps/postgres/bridge.h"

/* For an argument of type text or bytea. */
struct DnfBytes dnf_bytes_argument(FunctionCallInfo fcinfo, int index);
/* For an argument of type double precision. */
struct DnfValue dnf_number_argument(FunctionCallInfo fcinfo, int index);

/* For arguments of type "any". */
struct DnfValue dnf_key_argument(FunctionCallInfo fcinfo, int index);
struct DnfBytes dnf_event_argument(FunctionCallInfo fcinfo, int index);
