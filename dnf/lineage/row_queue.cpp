#include "dnf/lineage/row_queue.hpp"

#include "dnf/lineage/short_bytes.hpp"

namespace dnfcount::dnf {

void RowQueue::add(std::span<const std::string_view> events) {
  constexpr std::uint32_t kCachedEvents = 4096;
  if (rows_.events().size() < kCachedEvents) return rows_.add(events);
  std::size_t size = 0;
  bool plain = !events.empty();
  for (const std::string_view event : events) {
    size += event.size();
    plain = plain && event.size() > kCertainEvent.size() && event[2] == kCertainEvent[2];
  }
  if (!plain || size > WaitingRows::kBytes) return rows().add(events);

  if (!waiting_) waiting_ = std::make_unique<WaitingRows>();
  WaitingRows& waiting = *waiting_;
  if (waiting.used + size > WaitingRows::kBytes) settle();
  for (const std::string_view event : events) {
    EventReader reader(event);
    while (const std::optional<Atom> atom = reader.next()) {
      const std::size_t name_size = atom->name.bytes().size();
      char* copy = waiting.bytes.data() + std::exchange(waiting.used, waiting.used + name_size);
      copy_short(copy, atom->name.bytes());
      waiting.atoms.push_back({{EventName({copy, name_size}), atom->probability, atom->negated},
                               rows_.events().prepare(atom->name)});
    }
  }
  waiting.row_ends.push_back(waiting.atoms.size());
}

void RowQueue::settle() {
  if (!waiting_) return;
  WaitingRows& waiting = *waiting_;
  rows_.add_conjunctions({waiting.atoms.data(), waiting.atoms.size()},
                         {waiting.row_ends.data(), waiting.row_ends.size()});
  waiting.used = 0;
  waiting.atoms.clear();
  waiting.row_ends.clear();
}

}  // namespace dnfcount::dnf
