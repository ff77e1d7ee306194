#include "dnf/lineage/event_reader.hpp"

#include "core/text.hpp"

namespace dnfcount::dnf {

void EventBytes::refuse() {
  throw core::InputError(
      "an argument is not an event; make events with dnf_event or dnf_choice, and the functions that combine "
      "them");
}

void EventBytes::check_key(std::string_view key, int version) {
  if (!is_key(key) || (version == 1 && !is_of_version_1(kind_of_key(key)))) refuse();
}

void EventReader::read_other_header(std::string_view event) {
  if (event[0] == kCertainEvent[0] && version_ > kNewestVersion) {
    throw core::InputError(core::text("an argument is not an event, or has the format version ",
                                      static_cast<int>(version_), " of a later release"));
  }
  impossible_ = event == kImpossibleEvent;
  nested_ = event.starts_with(kNestedEvent);
  if (!impossible_ && !nested_) EventBytes::refuse();
  if (nested_) atoms_ = bytes_.take_word();
}

std::uint32_t EventReader::take_literal() {
  const std::uint32_t literal = bytes_.take_word();
  if (literal / 2 >= nodes_) EventBytes::refuse();
  return literal;
}

std::optional<std::uint32_t> EventReader::next_gate(std::vector<std::uint32_t>& inputs) {
  if (bytes_.left() == sizeof(std::uint32_t)) return std::nullopt;
  const std::uint32_t least = bytes_.take_word();
  const std::size_t count = bytes_.take_word();
  if (count > bytes_.left() / sizeof(std::uint32_t)) EventBytes::refuse();
  inputs.resize(count);
  for (std::uint32_t& input : inputs) input = take_literal();
  ++nodes_;
  return least;
}

std::uint32_t EventReader::root() { return take_literal(); }

}  // namespace dnfcount::dnf
