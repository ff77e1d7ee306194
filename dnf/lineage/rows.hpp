#pragma once

#include <boost/container/static_vector.hpp>
#include <memory>
#include <span>
#include <string>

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
  /// Frees the hash index, which only adding needs. More rows may still follow.
  void rest() { events_.drop_index(); }

  /// Whether events and rows are as ordering.hpp would sort them. The impossible rows then come last.
  [[nodiscard]] bool in_order() const { return ordered_rows_ > 0 && ordered_rows_ == cubes_.size(); }
  [[nodiscard]] const EventTable& events() const { return events_; }
  [[nodiscard]] const GateTable& gates() const { return gates_; }
  [[nodiscard]] const CubeList& cubes() const { return cubes_; }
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

/// A buffer in front of Rows, for rows that arrive one at a time and by the million.
///
/// Once a table of events has outgrown the cache, finding one takes three misses in a row. So plain rows wait
/// here until there are a few dozen, whose misses can overlap. An event with two probabilities may therefore
/// be refused by a later call than the one that added it.
class RowQueue {
 public:
  /// As Rows::add.
  void add(std::span<const std::string_view> events);
  /// All rows that were added, in their order. Throws InputError.
  Rows& rows() {
    flush();
    return rows_;
  }
  [[nodiscard]] std::size_t bytes() const { return rows_.bytes() + (waiting_ ? sizeof(WaitingRows) : 0); }

 private:
  struct WaitingRows {
    /// A name has two lengths and a kind, so these have room for all that `bytes` can hold.
    static constexpr std::size_t kBytes = 3072;
    static constexpr std::size_t kAtoms = kBytes / (2 * sizeof(FieldLength) + 1);

    std::size_t used = 0;            ///< of the bytes
    std::size_t count = 0;           ///< of the atoms
    std::array<char, kBytes> bytes;  ///< of the atoms' names
    std::array<EventTable::Lookup, kAtoms> atoms;
    boost::container::static_vector<std::size_t, kAtoms> row_ends;
  };

  /// Returns false, with nothing changed, unless the row is a conjunction of atoms that fits the buffer.
  inline bool hold(std::span<const std::string_view> events);
  void flush();

  Rows rows_;
  std::unique_ptr<WaitingRows> waiting_;
};

// nested_event.cpp writes the events that these four return.

/// The event that `root` holds.
std::string write_event(const EventTable& events, const GateTable& gates, Literal root, core::Pacer& pacer);

/// The event that at least `least` of the rows hold, or its negation. The bytes do not depend on their order.
std::string event_of_rows(const Rows& rows, std::size_t least, core::Watch& watch, bool negated = false);

/// The event that at least `least` of these hold.
std::string combine_events(std::span<const std::string_view> events, std::size_t least, core::Watch& watch);
std::string negate_event(std::string_view event, core::Watch& watch);

}  // namespace dnfcount::dnf
