#pragma once

// SQLite's side of a call: its values, its errors, and its interrupts.

#include <sqlite3ext.h>

#include <memory>

#include "apps/sql/arguments.hpp"

SQLITE_EXTENSION_INIT3

namespace dnfcount::sql {

using Values = boost::container::small_vector<DnfValue, 8>;

/// They are valid until the function returns.
Values values_of(int count, sqlite3_value** values);
DnfValue text_of(sqlite3_value* value);
void give(sqlite3_context* context, const DnfValue& value);
Cancellation interrupt_of(sqlite3* db);

/// Calls `body`, and returns SQLite's status for what it throws, since no exception may cross into SQLite.
/// Sets `message` for SQLITE_ERROR, which is then sqlite3_free's to release.
template <class Body>
int guarded(const char* function, char*& message, Body body) noexcept {
  try {
    try {
      body();
      return SQLITE_OK;
    } catch (const Cancelled&) {
      return SQLITE_INTERRUPT;
    } catch (const std::bad_alloc&) {
      return SQLITE_NOMEM;
    } catch (const std::exception& error) {
      message = sqlite3_mprintf("%s: %s", function, message_of(error).c_str());
      return message != nullptr ? SQLITE_ERROR : SQLITE_NOMEM;
    }
  } catch (const std::bad_alloc&) {  // in making the message
    return SQLITE_NOMEM;
  }
}

int register_importance(sqlite3* db);

}  // namespace dnfcount::sql
