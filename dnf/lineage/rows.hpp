#pragma once

#include <span>
#include <string>

#include "core/watch.hpp"
#include "dnf/formula/cube_list.hpp"
#include "dnf/lineage/event_table.hpp"

namespace dnfcount::dnf {

/// The rows of a lineage as they arrive: conjunctions of literals whose variables are the ids of events.
class Rows {
 public:
  /// Adds the conjunction of `events`, which are as in event.hpp. Throws InputError.
  void add(std::span<const std::string_view> events);
  /// `other` is another object.
  void merge(const Rows& other, core::Watch& watch);

  /// For passing a partial lineage to another process of the same release.
  [[nodiscard]] std::string serialise() const;
  /// Throws InputError unless `bytes` are from serialise().
  static Rows deserialise(std::string_view bytes);

  [[nodiscard]] const EventTable& events() const { return events_; }
  [[nodiscard]] const CubeList& cubes() const { return cubes_; }

 private:
  EventTable events_;
  CubeList cubes_;
};

}  // namespace dnfcount::dnf
