#include "dnf/lineage/event_table.hpp"

#include <algorithm>
#include <bit>
#include <boost/container/small_vector.hpp>
#include <utility>

#include "core/random.hpp"
#include "core/text.hpp"
#include "dnf/formula/literal.hpp"

namespace dnfcount::dnf {
namespace {

// Tables are mostly scanned in the order of a key that counts up. So eight names that differ only in their
// last three bits start in one cache line of slots, each at its own, and go on in step from there.
constexpr std::uint32_t kNeighbours = 8;
constexpr std::size_t kProbeStep = kNeighbours + 1;

/// A name has at least two lengths, and so a word.
std::uint64_t word_in(std::string_view name, std::size_t at) {
  std::uint64_t word = 0;
  std::memcpy(&word, name.data() + at, sizeof word);
  return word;
}

std::uint32_t hash_of_name(std::string_view name) {
  const auto last = static_cast<unsigned char>(name.back());
  std::uint64_t hash = last / kNeighbours;
  const std::size_t body = name.size() - 1;
  for (std::size_t at = 0; at < body; at += sizeof hash) {
    hash = (hash ^ word_in(name, std::min(at, body - std::min(body, sizeof hash)))) * 0x9e3779b97f4a7c15;
    hash ^= hash >> 32;
  }
  const auto mixed = static_cast<std::uint32_t>(core::Random::mix(hash));
  return mixed ^ last % kNeighbours;
}

/// Names are short, so calling memcmp would cost more than comparing them.
bool same_name(std::string_view a, std::string_view b) {
  constexpr std::size_t kWord = sizeof(std::uint64_t);
  if (a.size() != b.size()) return false;
  std::uint64_t differing = word_in(a, a.size() - kWord) ^ word_in(b, a.size() - kWord);
  for (std::size_t at = 0; at + kWord < a.size(); at += kWord) differing |= word_in(a, at) ^ word_in(b, at);
  return differing == 0;
}

std::size_t common_prefix(std::string_view a, std::string_view b) {
  constexpr std::size_t kWord = sizeof(std::uint64_t);
  const std::size_t most = std::min(a.size(), b.size());
  std::size_t shared = 0;
  while (shared + kWord <= most && word_in(a, shared) == word_in(b, shared)) shared += kWord;
  while (shared < most && a[shared] == b[shared]) ++shared;
  return shared;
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
  const core::Buffer<Slot> old =
      std::exchange(slots_, {std::max<std::size_t>(std::bit_ceil(2 * events), 16), Slot()});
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

std::uint32_t EventTable::intern(EventName name, double probability, std::uint32_t hash) {
  if (2 * events_.size() >= slots_.size()) reserve(events_.size() + 1);
  for (std::size_t at = hash;; at += kProbeStep) {
    Slot& slot = slots_[at & (slots_.size() - 1)];
    if (slot.number == 0) {
      names_.append(name.bytes());
      events_.push_back({names_.size(), probability});
      slot = {hash, size()};
      has_choices_ = has_choices_ || name.is_choice();
      return size() - 1;
    }
    const std::uint32_t id = slot.number - 1;
    if (slot.hash != hash || !same_name(this->name(id).bytes(), name.bytes())) continue;
    const double known = events_[id].probability;
    if (known == probability) return id;
    throw core::InputError(core::text("the event ", name.describe_briefly(), " has two probabilities, ",
                                      std::min(known, probability), " and ", std::max(known, probability),
                                      "; give different tuples different keys"));
  }
}

std::uint32_t EventTable::likely_number(std::uint32_t hash) const {
  for (std::size_t at = hash;; at += kProbeStep) {
    const Slot& slot = slots_[at & (slots_.size() - 1)];
    if (slot.number == 0 || slot.hash == hash) return slot.number;
  }
}

// One pass fetches the slots, the next the events that those name, and the third their names.
void EventTable::intern(std::span<const Atom> atoms, std::span<std::uint32_t> ids) {
  reserve(events_.size() + atoms.size());
  boost::container::small_vector<std::uint32_t, 256> hashes(atoms.size(), boost::container::default_init);
  for (std::size_t i = 0; i < atoms.size(); ++i) hashes[i] = prepare(atoms[i].name);
  for (std::size_t i = 0; i < atoms.size(); ++i) {
    ids[i] = likely_number(hashes[i]);
    if (ids[i] < 2) continue;
    prefetch(ids[i] - 2);  // where its name begins
    prefetch(ids[i] - 1);
  }
  for (const std::uint32_t number : ids) {
    if (number == 0) continue;
    const std::string_view known = name(number - 1).bytes();
    __builtin_prefetch(&known.front());
    __builtin_prefetch(&known.back());
  }
  for (std::size_t i = 0; i < atoms.size(); ++i)
    ids[i] = intern(atoms[i].name, atoms[i].probability, hashes[i]);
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

EventTable EventTable::deserialise(PartReader& in) {
  EventTable table;
  table.events_.resize(in.number());
  table.names_.resize(in.number());
  table.has_choices_ = in.raw<bool>();
  char* end = table.names_.data();
  const char* before = end;
  for (StoredEvent& event : table.events_) {
    const std::size_t shared = in.number();
    const std::string_view rest = in.bytes(in.number());
    std::memcpy(end, std::exchange(before, end), shared);
    end += shared + rest.copy(end + shared, rest.size());
    event = {static_cast<std::size_t>(end - table.names_.data()), in.raw<double>()};
  }
  return table;
}

}  // namespace dnfcount::dnf
