/* The boundary between the extension's C half and its C++ half. PostgreSQL raises an error with longjmp,
 * which must not skip a destructor, and an exception must not unwind C code. So each half catches its own
 * kind of failure, and the error is raised only once all C++ objects are gone. */
#pragma once

#include "apps/sql/value.h"

#ifdef __cplusplus
extern "C" {
#endif

/* The C half, in calls.c. The first two return the ErrorData that they caught, or NULL. */
void* dnf_try_interrupts(void);
void* dnf_try_recode(struct DnfValue* text);
/* Raises `error` again, or if that is NULL, a new error with this status and message. */
__attribute__((noreturn)) void dnf_raise(void* error, enum DnfStatus status, const char* message);

/* The C++ half. These may raise an error. The bytes of a value that one returns last until the next call. */
struct DnfValue dnf_bridge_scalar(enum DnfScalar function, const struct DnfValue* arguments, size_t count);
/* Writes dnf_event for an integer key and a probability from 0 to 1. `out` has room for the relation's name
 * and DNF_NUMBERED_EVENT_BYTES. */
void dnf_bridge_numbered_event(char* out, const char* relation, size_t size, int64_t key, double probability);
enum { DNF_NUMBERED_EVENT_BYTES = 29 };
/* Passes all the text in an event through dnf_try_recode, unless the event is nested. */
struct DnfValue dnf_bridge_recode(struct DnfValue event);

/* The state of any aggregate for one group. It is empty if `serialised` is NULL. */
struct DnfState* dnf_bridge_new(const struct DnfValue* serialised);
void dnf_bridge_free(void* state);
/* These two return the memory that the state then holds. Merging empties `other`. */
size_t dnf_bridge_step(struct DnfState* state, enum DnfStep step, const struct DnfValue* row, size_t count);
size_t dnf_bridge_merge(struct DnfState* state, struct DnfState* other);
/* `state` is NULL for a group without rows. */
struct DnfValue dnf_bridge_finish(struct DnfState* state, enum DnfFinal what);

/* The rows of dnf_importance. */
struct DnfTable* dnf_bridge_importance(const struct DnfValue* arguments, size_t count, size_t* rows);
struct DnfValue dnf_bridge_cell(const struct DnfTable* table, size_t row, size_t column);
void dnf_bridge_free_table(void* table);

#ifdef __cplusplus
}
#endif
