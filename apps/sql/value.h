/* What the hosts and the functions' shared implementation pass to each other. It is C, for PostgreSQL's sake.
 */
#pragma once

#include <stddef.h>
#include <stdint.h>

enum DnfKind {
  DNF_NULL,
  DNF_INTEGER,
  DNF_REAL,
  DNF_TEXT, /* in UTF-8 */
  DNF_BLOB,
  /* The rest serve only as keys. */
  DNF_UUID,
  DNF_DECIMAL, /* as text */
  /* These have days since 1970, and microseconds in `integer`. */
  DNF_DATE,
  DNF_INSTANT,
  DNF_CLOCK,
  DNF_SPAN
};

struct DnfValue {
  enum DnfKind kind;
  union {
    int64_t integer;
    double real;
    const char* data;
  };
  union {
    int64_t days;
    size_t size;
  };
};

enum DnfScalar { DNF_EVENT, DNF_NOT, DNF_AND, DNF_OR, DNF_KEY, DNF_PROB_OF, DNF_PROB_GIVEN, DNF_SKETCH_PROB };

/* What an aggregate's rows have before their events. The last has a sketch instead. */
enum DnfStep { DNF_ROW, DNF_ROW_WITHIN, DNF_ROW_AT_LEAST, DNF_ROW_SKETCHED, DNF_STORED_SKETCH };

enum DnfFinal { DNF_ALL, DNF_ANY, DNF_PROBABILITY, DNF_REPORT, DNF_LINEAGE, DNF_SKETCH };

/* An event with a whole number for a key takes a short cut, if its relation's name has at most so many bytes.
 */
enum { DNF_LONGEST_NUMBERED_RELATION = 1024 };

/* relation, key, alternative and p, and five measures with their ends. */
enum { DNF_IMPORTANCE_COLUMNS = 19 };
