/* The boundary between the extension's C half, where PostgreSQL's errors jump, and its C++ half, where
 * exceptions fly. Nothing declared here throws, and no callback may jump. */
#pragma once

#include <stdbool.h>

#include "apps/sql/value.h"

#ifdef __cplusplus
extern "C" {
#endif

enum DnfStatus { DNF_OK, DNF_BAD_ARGUMENT, DNF_PAST_LIMIT, DNF_OUT_OF_MEMORY, DNF_CANCELLED };

/* One call across the boundary. The bytes of a value that it returns last until the next. */
struct DnfCall {
  bool (*cancelled)(struct DnfCall* call);
  /* Gives text in UTF-8, or NULL if it fails. Only dnf_bridge_recode calls it. */
  struct DnfValue (*to_utf8)(struct DnfCall* call, struct DnfValue text);
  enum DnfStatus status;
  char message[512];
};

struct DnfValue dnf_bridge_scalar(struct DnfCall* call, enum DnfScalar function,
                                  const struct DnfValue* arguments, size_t count);
/* dnf_event for a whole number and a probability from 0 to 1. `out` has room for the relation's name and
 * DNF_NUMBERED_EVENT_BYTES. */
void dnf_bridge_numbered_event(char* out, const char* relation, size_t size, int64_t key, double probability);
enum { DNF_NUMBERED_EVENT_BYTES = 29 };
/* The same event, if it is not nested, with all its text passed through to_utf8. */
struct DnfValue dnf_bridge_recode(struct DnfCall* call, struct DnfValue event);

/* The state of any aggregate for one group. */
struct DnfState;

struct DnfState* dnf_bridge_new(struct DnfCall* call);
void dnf_bridge_free(void* state);
/* These three return the memory that the state then holds. Merging empties `other`. */
size_t dnf_bridge_step(struct DnfCall* call, struct DnfState* state, enum DnfStep step,
                       const struct DnfValue* arguments, size_t count);
size_t dnf_bridge_merge(struct DnfCall* call, struct DnfState* state, struct DnfState* other);
size_t dnf_bridge_deserialise(struct DnfCall* call, struct DnfState* state, struct DnfValue bytes);
/* In these, `state` is NULL for a group without rows. */
struct DnfValue dnf_bridge_serialise(struct DnfCall* call, struct DnfState* state);
struct DnfValue dnf_bridge_finish(struct DnfCall* call, struct DnfState* state, enum DnfFinal what);

/* The rows of dnf_importance. */
struct DnfTable;

struct DnfTable* dnf_bridge_importance(struct DnfCall* call, const struct DnfValue* arguments, size_t count,
                                       size_t* rows);
struct DnfValue dnf_bridge_cell(struct DnfCall* call, const struct DnfTable* table, size_t row,
                                size_t column);
void dnf_bridge_free_table(void* table);

#ifdef __cplusplus
}
#endif
