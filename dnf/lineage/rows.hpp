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
  Rows() = default;
  Rows(EventTable events, GateTable gates, CubeList cubes, bool in_order)
      : events_(std::move(events)),
        gates_(std::move(gates)),
        cubes_(std::move(cubes)),
        ordered_rows_(in_order ? cubes_.size() : 0) {}

  /// Adds the conjunction of `events`, which are as in event.hpp. Throws InputError.
  void add(std::span<const std::string_view> events);
  /// Adds several rows, which end at these places in `atoms`. Throws InputError.
  void add_conjunctions(std::span<const EventTable::Lookup> atoms, std::span<const std::size_t> ends);
  /// Adds the rows of another object, from number `first` on, and only the events that they have.
  void merge(const Rows& other, core::Watch& watch, std::size_t first = 0);
  /// Frees what only adding needs. More rows may still follow.
  void rest() { events_.drop_index(); }

  /// Whether events and rows are as ordering.hpp would sort them. The impossible rows then come last.
  [[nodiscard]] bool in_order() const { return ordered_rows_ > 0 && ordered_rows_ == cubes_.size(); }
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
  std::size_t ordered_rows_ = 0;
  // A join repeats one large event in many rows, and comparing it costs far less than reading it.
  std::string last_nested_;
  Literal last_root_ = 0;
};

}  // namespace dnfcount::dnf
