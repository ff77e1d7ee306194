#include "dnf/lineage/event_reader.hpp"

#include "core/text.hpp"

namespace dnfcount::dnf {

void EventReader::refuse() {
  throw core::InputError(
      "an argument is not an event; make events with dnf_event or dnf_choice, and the functions that combine "
      "them");
}

void EventReader::refuse_header(std::string_view header) {
  const int version = static_cast<signed char>(header[kVersionAt]);
  if (header[0] != kCertainEvent[0] || version <= kNewestVersion) refuse();
  throw core::InputError(
      core::text("an argument is not an event, or has the format version ", version, " of a later release"));
}

void EventReader::check_key(std::string_view key, bool version_1) {
  if (!is_key(key) || (version_1 && !is_of_version_1(kind_of_key(key)))) refuse();
}

std::uint32_t EventReader::take_literal() {
  const std::uint32_t literal = take_word();
  if (literal / 2 >= nodes_) refuse();
  return literal;
}

std::optional<std::uint32_t> EventReader::next_gate(std::vector<std::uint32_t>& inputs) {
  if (rest_.size() == sizeof(std::uint32_t)) return std::nullopt;
  const std::uint32_t least = take_word();
  const std::size_t count = take_word();
  if (count > rest_.size() / sizeof(std::uint32_t)) refuse();
  inputs.resize(count);
  for (std::uint32_t& input : inputs) input = take_literal();
  ++nodes_;
  return least;
}

std::uint32_t EventReader::root() { return take_literal(); }

}  // namespace dnfcount::dnf
