#include "apps/postgres/values.h"

#include <catalog/pg_type.h>
#include <utils/builtins.h>
#include <utils/lsyscache.h>
#include <utils/numeric.h>
#include <utils/uuid.h>

/* A Datum is an integer that may hold a pointer. NOLINTBEGIN(performance-no-int-to-ptr) */

/* The type of an argument, or the one under its domain. The types are looked up once for each call in a
 * query. */
static Oid argument_type(FunctionCallInfo fcinfo, int index) {
  FmgrInfo* info = fcinfo->flinfo;
  if (info->fn_extra == NULL) {
    Oid* types = MemoryContextAlloc(info->fn_mcxt, PG_NARGS() * sizeof(Oid));
    for (int i = 0; i < PG_NARGS(); ++i) {
      const Oid type = get_fn_expr_argtype(info, i);
      types[i] = OidIsValid(type) ? getBaseType(type) : InvalidOid;
    }
    info->fn_extra = types;
  }
  return ((Oid*)info->fn_extra)[index];
}

struct DnfBytes dnf_bytes_argument(FunctionCallInfo fcinfo, int index) {
  if (PG_ARGISNULL(index)) return (struct DnfBytes){NULL, 0};
  const struct varlena* value = PG_GETARG_VARLENA_PP(index);
  return (struct DnfBytes){VARDATA_ANY(value), VARSIZE_ANY_EXHDR(value)};
}

static struct DnfValue integer_value(int64 value) {
  return (struct DnfValue){.kind = DNF_INTEGER, .integer = value};
}
static struct DnfValue real_value(double value) { return (struct DnfValue){.kind = DNF_REAL, .real = value}; }
static struct DnfValue bytes_value(enum DnfKind kind, struct DnfBytes bytes) {
  return (struct DnfValue){.kind = kind, .bytes = bytes};
}
static struct DnfValue string_value(const char* string) {
  return bytes_value(DNF_TEXT, (struct DnfBytes){string, strlen(string)});
}

struct DnfValue dnf_number_argument(FunctionCallInfo fcinfo, int index) {
  return PG_ARGISNULL(index) ? (struct DnfValue){.kind = DNF_NULL} : real_value(PG_GETARG_FLOAT8(index));
}

static struct DnfValue numeric_key(Datum number) {
  const Datum whole = DirectFunctionCall1(numeric_int8, number);
  if (!DatumGetBool(DirectFunctionCall2(numeric_eq, number, DirectFunctionCall1(int8_numeric, whole)))) {
    ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
            errmsg("a key of type numeric must be an integer"), errhint("Cast it to text."));
  }
  return integer_value(DatumGetInt64(whole));
}

/* In char(n), blanks at the end are only padding. */
static struct DnfValue padded_key(struct DnfBytes bytes) {
  while (bytes.size > 0 && bytes.data[bytes.size - 1] == ' ') --bytes.size;
  return bytes_value(DNF_TEXT, bytes);
}

struct DnfValue dnf_key_argument(FunctionCallInfo fcinfo, int index) {
  if (PG_ARGISNULL(index)) return (struct DnfValue){.kind = DNF_NULL};
  const Oid type = argument_type(fcinfo, index);
  switch (type) {
    case BOOLOID:
      return integer_value(PG_GETARG_BOOL(index));
    case INT2OID:
      return integer_value(PG_GETARG_INT16(index));
    case INT4OID:
      return integer_value(PG_GETARG_INT32(index));
    case INT8OID:
      return integer_value(PG_GETARG_INT64(index));
    case NUMERICOID:
      return numeric_key(PG_GETARG_DATUM(index));
    case FLOAT4OID:
      return real_value(PG_GETARG_FLOAT4(index));
    case FLOAT8OID:
      return real_value(PG_GETARG_FLOAT8(index));
    case TEXTOID:
    case VARCHAROID:
      return bytes_value(DNF_TEXT, dnf_bytes_argument(fcinfo, index));
    case BPCHAROID:
      return padded_key(dnf_bytes_argument(fcinfo, index));
    case UNKNOWNOID: /* a quoted literal */
      return string_value(PG_GETARG_CSTRING(index));
    case BYTEAOID:
      return bytes_value(DNF_BLOB, dnf_bytes_argument(fcinfo, index));
    case UUIDOID:
      return bytes_value(DNF_UUID, (struct DnfBytes){(const char*)PG_GETARG_UUID_P(index)->data, UUID_LEN});
    default:
      ereport(ERROR, errcode(ERRCODE_DATATYPE_MISMATCH),
              errmsg("a key cannot have the type %s", format_type_be(type)), errhint("Cast it to text."));
  }
}

struct DnfBytes dnf_event_argument(FunctionCallInfo fcinfo, int index) {
  if (PG_ARGISNULL(index) || argument_type(fcinfo, index) == BYTEAOID) {
    return dnf_bytes_argument(fcinfo, index);
  }
  return (struct DnfBytes){"", 0};
}

/* NOLINTEND(performance-no-int-to-ptr) */
