/* The boundary between the extension's C half, where PostgreSQL's errors jump, and its C++ half, where
 * exceptions fly. Nothing declared here throws, and neither callback may jump. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

enum DnfStatus { DNF_OK, DNF_BAD_ARGUMENT, DNF_PAST_LIMIT, DNF_OUT_OF_MEMORY, DNF_CANCELLED };

/* One call across the boundary. */
struct DnfCall {
  bool (*cancelled)(struct DnfCall* call);
  /* Gives room for a result of text or bytes, or NULL. */
  char* (*allocate)(struct DnfCall* call, size_t size);
  enum DnfStatus status;
  char message[512];
};

/* SQL's NULL has no data. */
struct DnfBytes {
  const char* data;
  size_t size;
};

enum DnfKind { DNF_NULL, DNF_INTEGER, DNF_REAL, DNF_TEXT, DNF_BLOB, DNF_UUID };

struct DnfValue {
  enum DnfKind kind;
  int64_t integer;
  double real;
  struct DnfBytes bytes;
};

/* `alternative` is NULL for dnf_event. */
void dnf_bridge_event(struct DnfCall* call, struct DnfBytes relation, const struct DnfValue* key,
                      const struct DnfValue* alternative, const struct DnfValue* probability);
void dnf_bridge_not(struct DnfCall* call, struct DnfBytes event);

/* The state of any aggregate for one group. */
struct DnfState;

struct DnfState* dnf_bridge_new(struct DnfCall* call);
void dnf_bridge_free(void* state);
void dnf_bridge_conjoin(struct DnfCall* call, struct DnfState* state, struct DnfBytes event);
void dnf_bridge_tolerance(struct DnfCall* call, struct DnfState* state, const struct DnfValue* epsilon,
                          const struct DnfValue* delta);
void dnf_bridge_add_row(struct DnfCall* call, struct DnfState* state, const struct DnfBytes* events,
                        size_t count);
void dnf_bridge_merge(struct DnfCall* call, struct DnfState* state, const struct DnfState* other);
void dnf_bridge_deserialise(struct DnfCall* call, struct DnfState* state, struct DnfBytes bytes);

/* In these, `state` is NULL for a group without rows. */
void dnf_bridge_serialise(struct DnfCall* call, const struct DnfState* state);
void dnf_bridge_conjunction(struct DnfCall* call, const struct DnfState* state);
double dnf_bridge_probability(struct DnfCall* call, const struct DnfState* state);
void dnf_bridge_report(struct DnfCall* call, const struct DnfState* state);
void dnf_bridge_lineage(struct DnfCall* call, const struct DnfState* state);

#ifdef __cplusplus
}
#endif
