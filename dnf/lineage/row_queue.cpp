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

inline bool RowQueue::hold(std::span<const std::string_view> events) {
  WaitingRows& waiting = *waiting_;
  std::size_t used = waiting.used;
  std::size_t count = waiting.row_ends.empty() ? 0 : waiting.row_ends.back();
  for (const std::string_view event : events) {
    if (!is_conjunction_of_atoms(event) || used + event.size() > WaitingRows::kBytes) return false;
    EventBytes bytes(event);
    const int version = bytes.take(kCertainEvent.size())[kVersionAt];
    while (bytes.left() > 0) {
      const Atom atom = bytes.take_atom(version);
      const EventName copy({&waiting.bytes[used], atom.name.bytes().size()});
      used = copy_short(&waiting.bytes[used], atom.name.bytes()) - waiting.bytes.data();
      waiting.atoms[count++] = {{copy, atom.probability, atom.negated}, rows_.events().prepare(atom.name)};
    }
  }
  if (used == waiting.used) return false;
  waiting.used = used;
  waiting.row_ends.push_back(count);
  return true;
}

void RowQueue::settle() {
  if (!waiting_ || waiting_->row_ends.empty()) return;
  WaitingRows& waiting = *waiting_;
  rows_.add_conjunctions({waiting.atoms.data(), waiting.row_ends.back()},
                         {waiting.row_ends.data(), waiting.row_ends.size()});
  waiting.used = 0;
  waiting.row_ends.clear();
}

}  // namespace dnfcount::dnf
