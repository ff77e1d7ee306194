/* The types that the hosts and apps/sql pass to each other. They are C, since PostgreSQL needs that. */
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

/* The form of an aggregate's rows: events alone, after epsilon and delta, or after k; or a sketch. An arc has
 * its events after a source, a target and its two ends, and an edge after its two ends. */
enum DnfStep {
  DNF_ROW,
  DNF_ROW_WITHIN,
  DNF_ROW_AT_LEAST,
  DNF_ROW_SKETCHED,
  DNF_STORED_SKETCH,
  DNF_ARC,
  DNF_EDGE
};

/* The value that an aggregate gives. DNF_STATE is its serialised state, for a parallel query. */
enum DnfFinal {
  DNF_ALL,
  DNF_ANY,
  DNF_REACHES,
  DNF_CONNECTED,
  DNF_PROBABILITY,
  DNF_REPORT,
  DNF_LINEAGE,
  DNF_SKETCH,
  DNF_STATE
};

enum DnfStatus { DNF_BAD_ARGUMENT, DNF_PAST_LIMIT, DNF_OUT_OF_MEMORY };

/* An event with an integer key has a fast path, if its relation's name has at most this many bytes. */
enum { DNF_LONGEST_NUMBERED_RELATION = 1024 };

/* The columns are relation, key, alternative and p, and five measures with their lower and upper bounds. */
enum { DNF_IMPORTANCE_COLUMNS = 19 };
