#pragma once

// What the SQL functions make of NULL, alike on every host.

#include <optional>
#include <string>
#include <string_view>

#include "core/error.hpp"
#include "core/text.hpp"
#include "dnf/lineage/event.hpp"

namespace dnfcount::sql {

template <class Value>
const Value& not_null(const std::optional<Value>& value, std::string_view what) {
  if (!value) throw core::InputError(core::text(what, " is NULL"));
  return *value;
}

/// The arguments of dnf_event or dnf_choice. Keys are as in dnf/lineage/key.hpp.
struct EventArguments {
  std::optional<std::string_view> relation;
  std::optional<std::string> key;
  bool is_choice;
  std::optional<std::string> alternative;
  std::optional<double> probability;

  /// An outer join makes the other columns NULL along with the key, so that is looked at first.
  [[nodiscard]] std::string event() const {
    if (!key) return std::string(dnf::kImpossibleEvent);
    std::optional<std::string_view> chosen;
    if (is_choice) chosen = not_null(alternative, "the alternative");
    return dnf::named_event(not_null(relation, "the relation's name"), *key, chosen,
                            not_null(probability, "the probability"));
  }
};

/// The bytes of an argument that should be an event. A value of another type than a blob is passed as no
/// bytes, which are not one.
inline std::string_view event_bytes(std::optional<std::string_view> argument) {
  if (argument) return *argument;
  throw core::InputError(
      "an argument is NULL, which is not an event; after an outer join, call dnf_event on the NULL key "
      "instead");
}

}  // namespace dnfcount::sql
