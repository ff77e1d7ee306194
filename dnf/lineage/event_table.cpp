#include "dnf/lineage/event_table.hpp"

#include <algorithm>
#include <bit>
#include <utility>

#include "core/inline.hpp"
#include "dnf/formula/literal.hpp"
#include "dnf/io/unicode.hpp"

namespace dnfcount::dnf {
namespace {

// Most groups are small, and with this much room from the start they never grow.
constexpr std::size_t kFirstEvents = 32;
constexpr std::size_t kUsualNameBytes = 24;

void check_room(std::size_t events) {
  if (events > kMaxVariables / 2) throw core::LimitError("a lineage can hold at most 2^30 events");
}

[[noreturn]] __attribute__((noinline)) void refuse_twice(EventName name, double one, double other) {
  reject("the event ", name.describe_briefly(), " has two probabilities, ", std::min(one, other), " and ",
         std::max(one, other), "; give different tuples different keys");
}

}  // namespace

void EventTable::enter(Slot slot) {
  std::size_t at = slot.hash;
  while (slots_[at & (slots_.size() - 1)].number != 0) at += kProbeStep;
  slots_[at & (slots_.size() - 1)] = slot;
}

void EventTable::reserve(std::size_t events) {
  if (2 * events <= slots_.size()) return;
  check_room(events);
  events = std::max({events, events_.size() + 1, kFirstEvents});
  events_.reserve(kFirstEvents);
  names_.reserve(kFirstEvents * kUsualNameBytes);
  const core::Buffer<Slot> old = std::exchange(slots_, {std::bit_ceil(2 * events), Slot()});
  for (const Slot& slot : old) {
    if (slot.number != 0) enter(slot);
  }
  for (std::uint32_t id = 0; old.empty() && id < size(); ++id) enter({hash_of(name(id)), id + 1});
}

inline bool EventTable::is_named(std::uint32_t id, EventName name) const {
  return equal_short(this->name(id).bytes(), name.bytes());
}

DNFCOUNT_INLINE std::uint32_t EventTable::append(EventName name, double probability) {
  names_.resize(names_.size() + name.bytes().size());
  copy_short(names_.end() - name.bytes().size(), name.bytes());
  events_.push_back({names_.size(), probability});
  has_choices_ = has_choices_ || name.is_choice();
  return size() - 1;
}

std::uint32_t EventTable::intern_by_scan(EventName name, double probability) {
  if (events_.empty()) {
    events_.reserve(kFirstEvents);
    names_.reserve(kFirstEvents * kUsualNameBytes);
  }
  // Names mostly differ in their last word.
  const std::uint64_t ending = word_in(name.bytes(), name.bytes().size() - kWordBytes);
  const std::string_view names(names_.data(), names_.size());
  for (std::uint32_t id = 0; id < size(); ++id) {
    if (word_in(names, events_[id].name_end - kWordBytes) != ending || !is_named(id, name)) continue;
    if (events_[id].probability != probability) refuse_twice(name, events_[id].probability, probability);
    return id;
  }
  return append(name, probability);
}

std::uint32_t EventTable::intern_in_order(EventName name, double probability) {
  check_room(events_.size() + 1);
  if (events_.empty() || !is_named(size() - 1, name)) return append(name, probability);
  if (events_.back().probability != probability) refuse_twice(name, events_.back().probability, probability);
  return size() - 1;
}

std::uint32_t EventTable::intern(EventName name, double probability, std::uint32_t hash) {
  if (2 * events_.size() >= slots_.size()) reserve(events_.size() + 1);
  for (std::size_t at = hash;; at += kProbeStep) {
    Slot& slot = slots_[at & (slots_.size() - 1)];
    if (slot.number == 0) {
      slot = {hash, append(name, probability) + 1};
      return size() - 1;
    }
    const std::uint32_t id = slot.number - 1;
    if (slot.hash != hash || !is_named(id, name)) continue;
    if (events_[id].probability != probability) refuse_twice(name, events_[id].probability, probability);
    return id;
  }
}

inline std::uint32_t EventTable::likely_number(std::uint32_t hash) const {
  for (std::size_t at = hash;; at += kProbeStep) {
    const Slot& slot = slots_[at & (slots_.size() - 1)];
    if (slot.number == 0 || slot.hash == hash) return slot.number;
  }
}

// prepare has fetched the slots. One pass fetches the events that those name, and the next their names.
void EventTable::intern(std::span<const Lookup> lookups, std::span<std::uint32_t> ids) {
  reserve(events_.size() + lookups.size());
  for (std::size_t i = 0; i < lookups.size(); ++i) {
    ids[i] = likely_number(lookups[i].hash);
    if (ids[i] != 0) prefetch(ids[i] - 1);
  }
  for (const std::uint32_t number : ids) {
    if (number != 0) __builtin_prefetch(&name(number - 1).bytes().front());
  }
  for (std::size_t i = 0; i < lookups.size(); ++i) {
    const auto& [atom, hash] = lookups[i];
    const std::uint32_t id = ids[i] - 1;
    const bool found = ids[i] != 0 && events_[id].probability == atom.probability && is_named(id, atom.name);
    ids[i] = found ? id : intern(atom.name, atom.probability, hash);
  }
}

}  // namespace dnfcount::dnf
