#pragma once

#include <span>
#include <string>

#include "core/watch.hpp"
#include "dnf/lineage/event_reader.hpp"
#include "dnf/lineage/event_table.hpp"
#include "dnf/lineage/gate_table.hpp"

namespace dnfcount::dnf {

/// The rows of a lineage as they arrive: conjunctions of literals, whose variables are the ids of events and
/// gates. An impossible row has the literal GateTable::kFalse, so that its events are still checked against
/// the others.
class Rows {
 public:
  /// Adds the conjunction of `events`, which are as in event.hpp. Throws InputError.
  void add(std::span<const std::string_view> events);
  /// Adds several rows, which end at these places in `atoms`. Throws InputError.
  void add_conjunctions(std::span<const EventTable::Lookup> atoms, std::span<const std::size_t> ends);
  /// Adds the rows of another object, from number `first` on, and only the events that they have.
  void merge(const Rows& other, core::Watch& watch, std::size_t first = 0);
  /// Frees what only adding needs. More rows may still follow.
  void rest() { events_.drop_index(); }

  /// For passing a partial lineage to another process of the same build.
  void serialise(PartWriter& out) const;
  static Rows deserialise(PartReader& in);

  [[nodiscard]] const EventTable& events() const { return events_; }
  [[nodiscard]] const GateTable& gates() const { return gates_; }
  [[nodiscard]] const CubeList& cubes() const { return cubes_; }
  /// The memory that it holds.
  [[nodiscard]] std::size_t bytes() const {
    return events_.bytes() + gates_.bytes() + 4 * cubes_.literals.capacity() + 8 * cubes_.starts.capacity() +
           last_nested_.capacity();
  }

 private:
  Literal add_nested(std::string_view event, EventReader& reader);

  EventTable events_;
  GateTable gates_;
  CubeList cubes_;
  // A join repeats one large event in many rows, and comparing it costs far less than reading it.
  std::string last_nested_;
  Literal last_root_ = 0;
};

}  // namespace dnfcount::dnf
