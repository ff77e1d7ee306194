#pragma once

#include <cstdint>

#include "core/buffer.hpp"
#include "dnf/lineage/bytes.hpp"
#include "dnf/lineage/event.hpp"

namespace dnfcount::dnf {

/// Interns named events: it numbers them in the order in which they are first seen.
///
/// The names lie in one array under an open-addressed index. A query may hold a table for each of 100,000
/// groups, or one of millions of events, and a heap node for each event would cost several times the query
/// itself.
class EventTable {
 public:
  struct Lookup {
    Atom atom;
    std::uint32_t hash;  ///< from prepare
  };

  /// The name's hash. It starts to fetch the name's slot, so that the cache misses of a row's events overlap.
  [[nodiscard]] DNFCOUNT_INLINE std::uint32_t prepare(EventName name) const {
    const std::uint32_t hash = hash_of(name);
    if (!slots_.empty()) __builtin_prefetch(&slots_[hash & (slots_.size() - 1)]);
    return hash;
  }
  /// Throws InputError if the event is known with another probability.
  std::uint32_t intern(EventName name, double probability, std::uint32_t hash);
  std::uint32_t intern(EventName name, double probability) {
    return size() < kUnindexedEvents && slots_.empty() ? intern_by_scan(name, probability)
                                                       : intern(name, probability, prepare(name));
  }
  /// The same for several dozen events, whose cache misses overlap.
  void intern(std::span<const Lookup> lookups, std::span<std::uint32_t> ids);
  /// The same for a table without an index, if equal names come one after the other.
  std::uint32_t intern_in_order(EventName name, double probability);
  /// Makes room in the index for so many events in all.
  void reserve(std::size_t events);
  /// Frees the index, which is rebuilt when it is next needed.
  void drop_index() { slots_ = {}; }

  [[nodiscard]] std::uint32_t size() const { return static_cast<std::uint32_t>(events_.size()); }
  [[nodiscard]] EventName name(std::uint32_t id) const {
    const std::size_t begin = id == 0 ? 0 : events_[id - 1].name_end;
    return EventName({names_.data() + begin, events_[id].name_end - begin});
  }
  [[nodiscard]] double probability(std::uint32_t id) const { return events_[id].probability; }
  void prefetch(std::uint32_t id) const { __builtin_prefetch(&events_[id]); }
  [[nodiscard]] bool has_choices() const { return has_choices_; }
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

  /// So few events are found sooner by comparing them all than by making an index.
  static constexpr std::uint32_t kUnindexedEvents = 12;

  // Tables are mostly scanned in the order of a key that counts up. So eight names that differ only in their
  // last three bits start in one cache line of slots, each at its own, and go on in step from there.
  static constexpr std::uint32_t kNeighbours = 8;
  static constexpr std::size_t kProbeStep = kNeighbours + 1;

  // A name has at least two lengths and a kind, so a whole word precedes its last byte.
  static DNFCOUNT_INLINE std::uint32_t hash_of(EventName name) {
    const auto fold = [](std::uint64_t word) {
      word *= 0x9e3779b97f4a7c15;
      return word ^ word >> 32;
    };
    const std::string_view bytes = name.bytes();
    const auto last = static_cast<unsigned char>(bytes.back());
    const std::size_t last_word = bytes.size() - 1 - kWordBytes;
    std::uint64_t hash = 0;
    for (std::size_t at = 0; at < last_word; at += kWordBytes) hash = fold(hash ^ word_in(bytes, at));
    hash = fold(hash ^ word_in(bytes, last_word));
    return static_cast<std::uint32_t>(fold(hash ^ last / kNeighbours)) ^ last % kNeighbours;
  }

  std::uint32_t intern_by_scan(EventName name, double probability);
  void enter(Slot slot);
  inline std::uint32_t append(EventName name, double probability);
  [[nodiscard]] inline bool is_named(std::uint32_t id, EventName name) const;
  /// The number in the first slot with this hash, which is nearly always the event's, or 0.
  [[nodiscard]] inline std::uint32_t likely_number(std::uint32_t hash) const;

  core::Buffer<char> names_;
  core::Buffer<StoredEvent> events_;
  core::Buffer<Slot> slots_;
  bool has_choices_ = false;
};

}  // namespace dnfcount::dnf
