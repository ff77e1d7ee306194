#pragma once

// What the SQL functions make of their arguments, alike on every host.

#include <boost/container/small_vector.hpp>
#include <dnfcount/dnfcount.hpp>
#include <exception>
#include <functional>

#include "apps/sql/value.h"
#include "core/watch.hpp"

namespace dnfcount::sql {

using Arguments = std::span<const DnfValue>;
using EventViews = boost::container::small_vector<std::string_view, 8>;

/// Asks the host whether the query has been cancelled.
using Cancellation = std::function<bool()>;
struct Cancelled : std::exception {};

/// Work on the host's thread alone, which throws Cancelled. `cancelled` must outlive the runtime.
Runtime on_host_thread(const Cancellation& cancelled);
core::Watch watch_on_host(const Cancellation& cancelled);

inline std::string_view bytes_of(const DnfValue& value) { return {value.data, value.size}; }
inline DnfValue value_of(DnfKind kind, std::string_view bytes) {
  return {kind, {.data = bytes.data()}, {.size = bytes.size()}};
}
inline DnfValue value_of(double real) { return {DNF_REAL, {.real = real}, {}}; }
inline DnfValue value_of(std::int64_t integer) { return {DNF_INTEGER, {integer}, {}}; }

// These throw InputError for a value that is NULL, or of the wrong kind. `what` names it.
double converted_number(const DnfValue& value, std::string_view what);
inline double number_of(const DnfValue& value, std::string_view what) {
  return value.kind == DNF_REAL ? value.real : converted_number(value, what);
}
std::string_view event_of(const DnfValue& value);
EventViews events_of(Arguments values);
/// As in dnf/lineage/key.hpp, and empty for NULL.
std::string key_of(const DnfValue& value);
/// From an epsilon and a delta, or the defaults from no values.
Options options_of(Arguments values);

/// It is 0 below the least double, since an error would cost the query all its other groups.
inline double probability_of(const Result& result) { return result.probability.to_double(); }
/// The message of an exception, without advice on options that only the command has.
std::string message_of(const std::exception& error);

}  // namespace dnfcount::sql
