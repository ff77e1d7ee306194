#include "dnf/lineage/row_queue.hpp"

#include "dnf/lineage/short_bytes.hpp"

namespace dnfcount::dnf {

void RowQueue::add(std::span<const std::string_view> events) {
  constexpr std::uint32_t kCachedEvents = 4096;
  if (rows_.events().size() < kCachedEvents) return rows_.add(events);
  if (!waiting_) waiting_ = std::make_unique<WaitingRows>();
  if (!hold(events)) return rows().add(events);
  if (waiting_->used > WaitingRows::kBytes / 2) settle();
}

DNFCOUNT_INLINE bool RowQueue::hold(std::span<const std::string_view> events) {
  WaitingRows& waiting = *waiting_;
  char* out = waiting.bytes.data() + waiting.used;
  EventTable::Lookup* lookup = waiting.atoms.data() + waiting.count;
  const auto keep = [&](const Atom& atom) __attribute__((always_inline)) {
    // Field by field, since copying a whole that was just written in parts stalls.
    lookup->atom.name = EventName({out, atom.name.bytes().size()});
    lookup->atom.probability = atom.probability;
    lookup->atom.negated = atom.negated;
    out = copy_short(out, atom.name.bytes());
    lookup++->hash = rows_.events().prepare(atom.name);
  };
  for (const std::string_view event : events) {
    if (event.size() > static_cast<std::size_t>(waiting.bytes.end() - out)) return false;
    if (const std::optional<Atom> atom = numbered_atom(event)) [[likely]] {
      keep(*atom);
      continue;
    }
    if (!is_conjunction_of_atoms(event)) return false;
    EventBytes bytes(event);
    const int version = bytes.take(kCertainEvent.size())[kVersionAt];
    while (bytes.left() > 0) keep(bytes.take_atom(version));
  }
  const auto count = static_cast<std::size_t>(lookup - waiting.atoms.data());
  if (count == waiting.count) return false;
  waiting.used = out - waiting.bytes.data();
  waiting.row_ends.push_back(waiting.count = count);
  return true;
}

void RowQueue::settle() {
  if (!waiting_ || waiting_->count == 0) return;
  WaitingRows& waiting = *waiting_;
  rows_.add_conjunctions({waiting.atoms.data(), waiting.count},
                         {waiting.row_ends.data(), waiting.row_ends.size()});
  waiting.used = waiting.count = 0;
  waiting.row_ends.clear();
}

}  // namespace dnfcount::dnf
