#include "dnf/lineage/event_table.hpp"

#include <algorithm>
#include <bit>
#include <utility>

#include "core/text.hpp"
#include "dnf/formula/literal.hpp"
#include "dnf/lineage/short_bytes.hpp"

namespace dnfcount::dnf {
namespace {

// Tables are mostly scanned in the order of a key that counts up. So eight names that differ only in their
// last three bits start in one cache line of slots, each at its own, and go on in step from there.
constexpr std::uint32_t kNeighbours = 8;
constexpr std::size_t kProbeStep = kNeighbours + 1;
// Most groups are small, and with this much room from the start they never grow.
constexpr std::size_t kFirstEvents = 32;
constexpr std::size_t kUsualNameBytes = 24;

std::uint64_t folded_product(std::uint64_t a, std::uint64_t b) {
  const __uint128_t product = static_cast<__uint128_t>(a) * b;
  return static_cast<std::uint64_t>(product) ^ static_cast<std::uint64_t>(product >> 64);
}

/// A name has two lengths and a kind, and so a word before its last byte.
inline std::uint32_t hash_of_name(std::string_view name) {
  constexpr std::uint64_t kOdd = 0x9e3779b97f4a7c15;
  const auto last = static_cast<unsigned char>(name.back());
  const std::size_t last_word = name.size() - 1 - kWordBytes;
  std::uint64_t hash = 0;
  for (std::size_t at = 0; at < last_word; at += kWordBytes)
    hash = folded_product(hash ^ word_in(name, at), kOdd);
  hash = folded_product(hash ^ word_in(name, last_word), kOdd);
  return static_cast<std::uint32_t>(folded_product(hash ^ last / kNeighbours, kOdd)) ^ last % kNeighbours;
}

/// It counts whole words, and then the bytes of the one that differs.
std::size_t common_prefix(std::string_view a, std::string_view b) {
  const std::size_t most = std::min(a.size(), b.size());
  if (most == 0) return 0;
  for (std::size_t at = 0;; at = std::min(at + kWordBytes, most - kWordBytes)) {
    const std::uint64_t differing = boost::endian::native_to_little(word_in(a, at) ^ word_in(b, at));
    if (differing != 0) return at + std::countr_zero(differing) / 8;
    if (at + kWordBytes == most) return most;
  }
}

[[noreturn]] __attribute__((noinline)) void refuse_twice(EventName name, double one, double other) {
  throw core::InputError(core::text("the event ", name.describe_briefly(), " has two probabilities, ",
                                    std::min(one, other), " and ", std::max(one, other),
                                    "; give different tuples different keys"));
}

}  // namespace

void EventTable::enter(Slot slot) {
  std::size_t at = slot.hash;
  while (slots_[at & (slots_.size() - 1)].number != 0) at += kProbeStep;
  slots_[at & (slots_.size() - 1)] = slot;
}

void EventTable::reserve(std::size_t events) {
  if (2 * events <= slots_.size()) return;
  if (events > kMaxVariables / 2) throw core::LimitError("a lineage can hold at most 2^30 events");
  events = std::max(events, kFirstEvents);
  events_.reserve(kFirstEvents);
  names_.reserve(kFirstEvents * kUsualNameBytes);
  const core::Buffer<Slot> old = std::exchange(slots_, {std::bit_ceil(2 * events), Slot()});
  for (const Slot& slot : old) {
    if (slot.number != 0) enter(slot);
  }
  for (std::uint32_t id = 0; old.empty() && id < size(); ++id)
    enter({hash_of_name(name(id).bytes()), id + 1});
}

std::uint32_t EventTable::prepare(EventName name) const {
  const std::uint32_t hash = hash_of_name(name.bytes());
  if (!slots_.empty()) __builtin_prefetch(&slots_[hash & (slots_.size() - 1)]);
  return hash;
}

inline bool EventTable::is_named(std::uint32_t id, EventName name) const {
  return equal_short(this->name(id).bytes(), name.bytes());
}

std::uint32_t EventTable::intern(EventName name, double probability, std::uint32_t hash) {
  if (2 * events_.size() >= slots_.size()) reserve(events_.size() + 1);
  for (std::size_t at = hash;; at += kProbeStep) {
    Slot& slot = slots_[at & (slots_.size() - 1)];
    if (slot.number == 0) {
      names_.resize(names_.size() + name.bytes().size());
      copy_short(names_.end() - name.bytes().size(), name.bytes());
      events_.push_back({names_.size(), probability});
      slot = {hash, size()};
      has_choices_ = has_choices_ || name.is_choice();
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

// A name is the number of bytes that it shares with the one before, and the rest.
void EventTable::serialise(PartWriter& out) const {
  out.number(size());
  out.number(names_.size());
  out.raw(has_choices_);
  std::string_view before;
  for (std::uint32_t id = 0; id < size(); ++id) {
    const std::string_view own = name(id).bytes();
    const std::size_t shared = common_prefix(before, own);
    out.number(shared);
    out.number(own.size() - shared);
    out.bytes(own.substr(shared));
    out.raw(probability(id));
    before = own;
  }
}

// Copying too much is quicker than counting the bytes. There is room after the names, and a probability after
// each rest.
EventTable EventTable::deserialise(PartReader& in) {
  constexpr std::size_t kAtOnce = 4 * kWordBytes;
  EventTable table;
  table.events_.resize(in.number());
  const std::size_t bytes = in.number();
  table.names_.reserve(bytes + kAtOnce + kWordBytes);
  table.names_.resize(bytes);
  table.has_choices_ = in.raw<bool>();
  char* end = table.names_.data();
  const char* before = end;
  for (StoredEvent& event : table.events_) {
    const std::size_t shared = in.number();
    const std::string_view rest = in.bytes(in.number());
    event.probability = in.raw<double>();
    if (shared <= kAtOnce && rest.size() <= kWordBytes) {
      std::array<char, kAtOnce> start{};
      std::memcpy(start.data(), before, kAtOnce);
      std::memcpy(end, start.data(), kAtOnce);
      std::memcpy(end + shared, rest.data(), kWordBytes);
    } else {
      rest.copy(std::copy_n(before, shared, end), rest.size());
    }
    before = std::exchange(end, end + shared + rest.size());
    event.name_end = static_cast<std::size_t>(end - table.names_.data());
  }
  return table;
}

}  // namespace dnfcount::dnf
