#include "dnf/lineage/event_table.hpp"

#include <algorithm>
#include <utility>

#include "core/error.hpp"
#include "core/text.hpp"
#include "dnf/formula/literal.hpp"

namespace dnfcount::dnf {

void EventTable::grow() {
  if (events_.size() >= kMaxVariables / 2) throw core::LimitError("a lineage can hold at most 2^30 events");
  const core::Buffer<Slot> old =
      std::exchange(slots_, {std::max<std::size_t>(2 * slots_.size(), 16), Slot()});
  for (const Slot& slot : old) {
    if (slot.number == 0) continue;
    std::size_t at = slot.hash;
    while (slots_[at & (slots_.size() - 1)].number != 0) ++at;
    slots_[at & (slots_.size() - 1)] = slot;
  }
}

std::uint32_t EventTable::prepare(EventName name) const {
  const auto hash = static_cast<std::uint32_t>(std::hash<std::string_view>()(name.bytes()));
  if (!slots_.empty()) __builtin_prefetch(&slots_[hash & (slots_.size() - 1)]);
  return hash;
}

std::uint32_t EventTable::intern(EventName name, double probability, std::uint32_t hash) {
  if (2 * events_.size() >= slots_.size()) grow();
  for (std::size_t at = hash;; ++at) {
    Slot& slot = slots_[at & (slots_.size() - 1)];
    if (slot.number == 0) {
      names_.append(name.bytes());
      events_.push_back({names_.size(), probability});
      slot = {hash, size()};
      has_choices_ = has_choices_ || name.is_choice();
      return size() - 1;
    }
    const std::uint32_t id = slot.number - 1;
    if (slot.hash != hash || this->name(id).bytes() != name.bytes()) continue;
    const double known = events_[id].probability;
    if (known == probability) return id;
    throw core::InputError(core::text("the event ", name.describe_briefly(), " has two probabilities, ",
                                      std::min(known, probability), " and ", std::max(known, probability),
                                      "; give different tuples different keys"));
  }
}

}  // namespace dnfcount::dnf
