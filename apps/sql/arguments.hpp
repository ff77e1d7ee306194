#pragma once

// Converts the arguments, results and errors of the SQL functions, in the same way for every host.

#include <boost/container/small_vector.hpp>
#include <dnfcount/dnfcount.hpp>

#include "apps/sql/value.h"
#include "core/error.hpp"
#include "dnf/sketch/sketch_state.hpp"

namespace dnfcount::sql {

using Arguments = std::span<const DnfValue>;
using EventViews = boost::container::small_vector<std::string_view, 8>;

/// A watch that calls the host's progress callback. It is cheaper than a detail::Call, so a row can afford
/// it.
inline core::Watch watch_of(const Runtime& runtime) {
  return {{}, std::nullopt, [&runtime](std::string_view, double) { runtime.progress({}); }, false};
}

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
[[noreturn]] void refuse_null_event();
/// A value of another type than a blob is passed on as no bytes, which are not an event.
inline std::string_view event_of(const DnfValue& value) {
  if (value.kind == DNF_NULL) refuse_null_event();
  return value.kind == DNF_BLOB ? bytes_of(value) : std::string_view();
}
inline EventViews events_of(Arguments values) {
  EventViews events;
  for (const DnfValue& value : values) events.push_back(event_of(value));
  return events;
}
detail::SketchState sketch_of(const DnfValue& value);
/// The bytes of a key, as in dnf/lineage/key.hpp. They are empty for NULL.
std::string key_of(const DnfValue& value);
/// Reads an epsilon and a delta, or gives the defaults if there are no values.
Options options_of(Arguments values);

/// A probability below the least double becomes 0, since an error would cost the query its other groups.
inline double probability_of(const Result& result) { return result.probability.to_double(); }
/// Classifies an exception, and writes its `message` with only those remedies that SQL has.
DnfStatus explain(const std::exception& error, std::string& message) noexcept;

}  // namespace dnfcount::sql
