#pragma once

// What the files of the DuckDB extension share: the runtime, errors, and the registration of functions.

#include "apps/duckdb/c_api.hpp"
#include "apps/sql/functions.hpp"
#include "apps/sql/signatures.hpp"

namespace dnfcount::duckdb {

/// The C API does not tell a function that its query has been interrupted, so there is nothing to poll.
inline const Runtime& runtime() {
  static const Runtime plain{.threads = 1, .progress = [](const Progress&) {}};
  return plain;
}

/// Calls `body`, and gives `report` a message for what it throws, since no exception may cross into DuckDB.
template <class Report, class Body>
void guarded(const char* function, Report report, Body body) noexcept {
  try {
    body();
  } catch (const std::exception& error) {
    std::string message;
    if (sql::explain(error, message) == DNF_OUT_OF_MEMORY) return report("dnfcount: out of memory");
    try {
      report(core::text(function, ": ", message).c_str());
    } catch (const std::bad_alloc&) {
      report(message.c_str());
    }
  }
}

inline void check_registered(Status status, const char* function) {
  if (status != Status::success)
    throw std::runtime_error(core::text("DuckDB refused to register ", function));
}

/// Registers the forms of one scalar function, which have these `roles` as in arguments.hpp. Each form is its
/// callback's extra information.
void register_scalar(Connection connection, std::span<const sql::Signature> forms, std::string_view roles,
                     LogicalType result, Evaluate evaluate);

void register_scalars(Connection connection);
void register_aggregates(Connection connection);
void register_importance(Connection connection);

}  // namespace dnfcount::duckdb
