#pragma once

#include <cstdint>

#include "core/buffer.hpp"
#include "dnf/lineage/event.hpp"
#include "dnf/lineage/parts.hpp"

namespace dnfcount::dnf {

/// Numbers named events as they are first seen.
///
/// The names lie in one array under an open-addressed index. A query may hold a table for each of 100,000
/// groups, or one of millions of events, and a node for each would cost several times the query itself.
class EventTable {
 public:
  struct Lookup {
    Atom atom;
    std::uint32_t hash;  ///< from prepare
  };

  /// The name's hash. It starts to fetch the name's slot, so that the cache misses of a row's events overlap.
  [[nodiscard]] std::uint32_t prepare(EventName name) const;
  /// Throws InputError if the event is known with another probability.
  std::uint32_t intern(EventName name, double probability, std::uint32_t hash);
  std::uint32_t intern(EventName name, double probability) {
    return intern(name, probability, prepare(name));
  }
  /// The same for several dozen, whose cache misses overlap.
  void intern(std::span<const Lookup> lookups, std::span<std::uint32_t> ids);
  /// Makes room in the index for so many events in all.
  void reserve(std::size_t events);
  /// Frees the index, which is rebuilt when it is next needed.
  void drop_index() { slots_ = {}; }

  /// The index is left out.
  void serialise(PartWriter& out) const;
  static EventTable deserialise(PartReader& in);

  [[nodiscard]] std::uint32_t size() const { return static_cast<std::uint32_t>(events_.size()); }
  [[nodiscard]] EventName name(std::uint32_t id) const {
    const std::size_t begin = id == 0 ? 0 : events_[id - 1].name_end;
    return EventName({names_.data() + begin, events_[id].name_end - begin});
  }
  [[nodiscard]] double probability(std::uint32_t id) const { return events_[id].probability; }
  void prefetch(std::uint32_t id) const { __builtin_prefetch(&events_[id]); }
  [[nodiscard]] bool has_choices() const { return has_choices_; }
  /// The memory that it holds.
  [[nodiscard]] std::size_t bytes() const {
    return names_.capacity() + events_.capacity() * sizeof(StoredEvent) + slots_.capacity() * sizeof(Slot);
  }

 private:
  struct StoredEvent {
    std::size_t name_end;
    double probability;
  };
  struct Slot {
    std::uint32_t hash = 0;
    std::uint32_t number = 0;  ///< the id plus 1, or 0 for none
  };

  void enter(Slot slot);
  [[nodiscard]] inline bool is_named(std::uint32_t id, EventName name) const;
  /// That of the first slot with this hash, which is nearly always the event's, or 0.
  [[nodiscard]] inline std::uint32_t likely_number(std::uint32_t hash) const;

  core::Buffer<char> names_;
  core::Buffer<StoredEvent> events_;
  core::Buffer<Slot> slots_;
  bool has_choices_ = false;
};

}  // namespace dnfcount::dnf
