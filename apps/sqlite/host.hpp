#pragma once

// SQLite's side of a call: its values, its errors, and its interrupts.

#include <sqlite3ext.h>

#include "apps/sql/functions.hpp"

SQLITE_EXTENSION_INIT3

namespace dnfcount::sql {

using Values = boost::container::small_vector<DnfValue, 8>;

/// What the progress callback throws when the query has been interrupted.
struct Cancelled : std::exception {};

/// Converts a function's arguments. Their bytes are valid until that function returns.
Values values_of(int count, sqlite3_value** values);
void set_result(sqlite3_context* context, const DnfValue& value);
Runtime runtime_of(sqlite3* db);

/// Calls `body`, and returns SQLite's status for what it throws, since no exception may cross into SQLite.
/// Sets `message` for SQLITE_ERROR, and the caller releases it with sqlite3_free.
template <class Body>
int guarded(const char* function, char*& message, Body body) noexcept {
  try {
    body();
    return SQLITE_OK;
  } catch (const Cancelled&) {
    return SQLITE_INTERRUPT;
  } catch (const std::exception& error) {
    std::string cause;
    if (explain(error, cause) == DNF_OUT_OF_MEMORY) return SQLITE_NOMEM;
    message = sqlite3_mprintf("%s: %s", function, cause.c_str());
    return message != nullptr ? SQLITE_ERROR : SQLITE_NOMEM;
  }
}

int register_importance(sqlite3* db);

}  // namespace dnfcount::sql
