#include "apps/postgres/values.h"

#include <catalog/pg_type.h>
#include <mb/pg_wchar.h>
#include <utils/array.h>
#include <utils/builtins.h>
#include <utils/date.h>
#include <utils/lsyscache.h>
#include <utils/memutils.h>
#include <utils/timestamp.h>
#include <utils/uuid.h>

/* A Datum is an integer that may hold a pointer. NOLINTBEGIN(performance-no-int-to-ptr) */

enum { EPOCH_DAYS = POSTGRES_EPOCH_JDATE - UNIX_EPOCH_JDATE };

static bool needs_recoding(void) {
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
  if (!needs_recoding() || is_ascii(text)) return text;
  text.data = pg_server_to_any(text.data, (int)text.size, PG_UTF8);
  text.size = strlen(text.data);
  return text;
}

Datum dnf_datum(struct DnfValue value) {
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

/* What is looked up once for each argument of each call in a query. */
struct ArgumentType {
  Oid type;     /* under any domain; of the elements for an array that is spread; ANYENUMOID for any enum */
  bool spread;  /* it is an array whose elements are the arguments */
  bool recoded; /* text is in another encoding than UTF-8 */
};

static Oid plain_type(Oid type) {
  type = OidIsValid(type) ? getBaseType(type) : InvalidOid;
  return OidIsValid(type) && type_is_enum(type) ? ANYENUMOID : type;
}

static const struct ArgumentType* look_types_up(FunctionCallInfo fcinfo) {
  FmgrInfo* info = fcinfo->flinfo;
  struct ArgumentType* types =
      MemoryContextAllocZero(info->fn_mcxt, (PG_NARGS() + 1) * sizeof(struct ArgumentType));
  for (int i = 0; i < PG_NARGS(); ++i) {
    const Oid type = plain_type(get_fn_expr_argtype(info, i));
    const bool is_variadic = i == PG_NARGS() - 1 && get_fn_expr_variadic(info);
    const Oid element = is_variadic && OidIsValid(type) ? get_element_type(type) : InvalidOid;
    types[i] = (struct ArgumentType){OidIsValid(element) ? plain_type(element) : type, OidIsValid(element),
                                     needs_recoding()};
  }
  return info->fn_extra = types;
}

static inline const struct ArgumentType* argument_types(FunctionCallInfo fcinfo) {
  return fcinfo->flinfo->fn_extra != NULL ? fcinfo->flinfo->fn_extra : look_types_up(fcinfo);
}

struct DnfValue dnf_varlena_value(enum DnfKind kind, Datum datum) {
  const struct varlena* value = (const struct varlena*)DatumGetPointer(datum);
  if (VARATT_IS_EXTERNAL(value) || VARATT_IS_COMPRESSED(value)) value = PG_DETOAST_DATUM_PACKED(datum);
  return (struct DnfValue){.kind = kind, .data = VARDATA_ANY(value), .size = VARSIZE_ANY_EXHDR(value)};
}

static struct DnfValue integer_value(int64 value) {
  return (struct DnfValue){.kind = DNF_INTEGER, .integer = value};
}
static struct DnfValue real_value(double value) { return (struct DnfValue){.kind = DNF_REAL, .real = value}; }
static struct DnfValue string_value(enum DnfKind kind, const char* string) {
  return dnf_utf8((struct DnfValue){.kind = kind, .data = string, .size = strlen(string)});
}
/* The text that the type's own output function writes. */
static struct DnfValue written_value(enum DnfKind kind, PGFunction write, Datum datum) {
  return string_value(kind, DatumGetCString(DirectFunctionCall1(write, datum)));
}
static struct DnfValue time_value(enum DnfKind kind, int64 days, int64 microseconds) {
  return (struct DnfValue){.kind = kind, .days = days, .integer = microseconds};
}

static struct DnfValue timestamp_value(enum DnfKind kind, Timestamp value) {
  if (!TIMESTAMP_NOT_FINITE(value)) return time_value(kind, EPOCH_DAYS, value);
  return time_value(kind, TIMESTAMP_IS_NOBEGIN(value) ? INT64_MIN : INT64_MAX, 0);
}

/* A date is the timestamp of its midnight, as when the two are compared. */
static struct DnfValue date_value(DateADT value) {
  if (!DATE_NOT_FINITE(value)) return time_value(DNF_DATE, (int64)value + EPOCH_DAYS, 0);
  return time_value(DNF_DATE, DATE_IS_NOBEGIN(value) ? INT64_MIN : INT64_MAX, 0);
}

/* Intervals compare as if a month had 30 days. */
static struct DnfValue interval_value(const Interval* value) {
  return time_value(DNF_SPAN, (int64)value->month * DAYS_PER_MONTH + value->day, value->time);
}

/* In char(n), blanks at the end are only padding. */
static struct DnfValue without_padding(struct DnfValue text) {
  while (text.size > 0 && text.data[text.size - 1] == ' ') --text.size;
  return text;
}

/* Converts a value of any type that has no fast path in read_value. */
static struct DnfValue plain_value(Oid type, Datum datum) {
  switch (type) {
    case BOOLOID:
      return integer_value(DatumGetBool(datum));
    case INT2OID:
      return integer_value(DatumGetInt16(datum));
    case MONEYOID:
      return integer_value(DatumGetInt64(datum));
    case OIDOID:
      return integer_value(DatumGetObjectId(datum));
    case NUMERICOID:
      return written_value(DNF_DECIMAL, numeric_out, datum);
    case FLOAT4OID:
      return real_value(DatumGetFloat4(datum));
    case TEXTOID:
    case VARCHAROID:
      return dnf_utf8(dnf_varlena_value(DNF_TEXT, datum));
    case BPCHAROID:
      return dnf_utf8(without_padding(dnf_varlena_value(DNF_TEXT, datum)));
    case NAMEOID:
    case UNKNOWNOID: /* a quoted literal */
      return string_value(DNF_TEXT, DatumGetCString(datum));
    case ANYENUMOID: /* its label, since its number changes with a dump */
      return written_value(DNF_TEXT, enum_out, datum);
    case INETOID:
    case CIDROID:
      return written_value(DNF_TEXT, inet_out, datum);
    case MACADDROID:
      return written_value(DNF_TEXT, macaddr_out, datum);
    case BYTEAOID:
      return dnf_varlena_value(DNF_BLOB, datum);
    case UUIDOID:
      return (struct DnfValue){
          .kind = DNF_UUID, .data = (const char*)DatumGetUUIDP(datum)->data, .size = UUID_LEN};
    case DATEOID:
      return date_value(DatumGetDateADT(datum));
    case TIMESTAMPOID:
      return timestamp_value(DNF_DATE, DatumGetTimestamp(datum));
    case TIMESTAMPTZOID:
      return timestamp_value(DNF_INSTANT, DatumGetTimestampTz(datum));
    case TIMEOID:
      return time_value(DNF_CLOCK, 0, DatumGetTimeADT(datum));
    case INTERVALOID:
      return interval_value(DatumGetIntervalP(datum));
    default:
      ereport(ERROR, errcode(ERRCODE_DATATYPE_MISMATCH),
              errmsg("a key cannot have the type %s", format_type_be(type)),
              errhint("Cast it to text, or pass the columns of a row to dnf_key."));
  }
}

/* A literal without a cast is read as a bytea. A value of any other type is passed on as text, which is no
 * event. */
static struct DnfValue event_value(Oid type, Datum datum) {
  if (type == TEXTOID) datum = CStringGetDatum(TextDatumGetCString(datum));
  if (type == TEXTOID || type == UNKNOWNOID) {
    datum = DirectFunctionCall1(byteain, datum);
  } else if (type != BYTEAOID) {
    return string_value(DNF_TEXT, "");
  }
  struct DnfValue event = dnf_varlena_value(DNF_BLOB, datum);
  if (!needs_recoding()) return event;
  return dnf_varlena_value(DNF_BLOB, dnf_datum(dnf_bridge_recode(event)));
}

/* The commonest arguments come first, and are written in place. */
static inline void read_value(char role, const struct ArgumentType* known, Datum datum, bool is_null,
                              struct DnfValue* value) {
  const Oid type = known->type;
  const bool is_bytes = type == (role == 'e' ? BYTEAOID : TEXTOID);
  const struct varlena* bytes = (const struct varlena*)DatumGetPointer(datum);
  if (is_null) {
    value->kind = DNF_NULL;
  } else if (is_bytes && VARATT_IS_4B_U(bytes) && !known->recoded) {
    value->kind = role == 'e' ? DNF_BLOB : DNF_TEXT;
    value->data = VARDATA(bytes);
    value->size = VARSIZE(bytes) - VARHDRSZ;
  } else if (role != 'e' && type == FLOAT8OID) {
    value->kind = DNF_REAL;
    value->real = DatumGetFloat8(datum);
  } else if (role != 'e' && (type == INT4OID || type == INT8OID)) {
    value->kind = DNF_INTEGER;
    value->integer = type == INT4OID ? DatumGetInt32(datum) : DatumGetInt64(datum);
  } else {
    *value = role == 'e' ? event_value(type, datum) : plain_value(type, datum);
  }
}

static void spread_array(Datum datum, char role, const struct ArgumentType* type,
                         struct DnfArguments* arguments) {
  ArrayType* array = DatumGetArrayTypeP(datum);
  int16 length = -1;
  bool by_value = false;
  char alignment = TYPALIGN_INT;
  if (ARR_ELEMTYPE(array) != BYTEAOID)
    get_typlenbyvalalign(ARR_ELEMTYPE(array), &length, &by_value, &alignment);
  Datum* elements = NULL;
  bool* nulls = NULL;
  int count = 0;
  deconstruct_array(array, ARR_ELEMTYPE(array), length, by_value, alignment, &elements, &nulls, &count);
  struct DnfValue* values = palloc((arguments->count + count) * sizeof(struct DnfValue));
  arguments->values = memcpy(values, arguments->values, arguments->count * sizeof(struct DnfValue));
  for (int i = 0; i < count; ++i) read_value(role, type, elements[i], nulls[i], &values[arguments->count++]);
}

void dnf_read_arguments(FunctionCallInfo fcinfo, int first, const char* roles,
                        struct DnfArguments* arguments) {
  const struct ArgumentType* types = argument_types(fcinfo);
  const size_t count = PG_NARGS() - first;
  arguments->values =
      count <= lengthof(arguments->room) ? arguments->room : palloc(count * sizeof(struct DnfValue));
  const int last = PG_NARGS() - 1;
  const bool spread = count > 0 && types[last].spread && !PG_ARGISNULL(last);
  arguments->count = count - spread;
  struct DnfValue* value = arguments->values;
  for (int i = first; i <= last - spread; ++i, roles += roles[1] != '\0')
    read_value(*roles, &types[i], PG_GETARG_DATUM(i), PG_ARGISNULL(i), value++);
  if (spread) spread_array(PG_GETARG_DATUM(last), *roles, &types[last], arguments);
}

struct varlena* dnf_numbered_event(FunctionCallInfo fcinfo) {
  if (PG_NARGS() != 3 || PG_ARGISNULL(0) || PG_ARGISNULL(1) || PG_ARGISNULL(2)) return NULL;
  const struct ArgumentType* types = argument_types(fcinfo);
  const struct varlena* relation = (const struct varlena*)PG_GETARG_POINTER(0);
  const double probability = PG_GETARG_FLOAT8(2);
  if ((types[1].type != INT4OID && types[1].type != INT8OID) || types[0].recoded || !VARATT_IS_4B_U(relation))
    return NULL;
  const size_t size = VARSIZE(relation) - VARHDRSZ;
  if (size > DNF_LONGEST_NUMBERED_RELATION || !(probability >= 0 && probability <= 1)) return NULL;
  struct varlena* event = palloc(VARHDRSZ + size + DNF_NUMBERED_EVENT_BYTES);
  SET_VARSIZE(event, VARHDRSZ + size + DNF_NUMBERED_EVENT_BYTES);
  dnf_bridge_numbered_event(VARDATA(event), VARDATA(relation), size,
                            types[1].type == INT4OID ? PG_GETARG_INT32(1) : PG_GETARG_INT64(1), probability);
  return event;
}

/* NOLINTEND(performance-no-int-to-ptr) */
