#pragma once

// What SAPHIRE's two formats, MAR-D and SAPHSOLVE, have in common.

#include "dnf/io/plants/formats.hpp"

namespace dnfcount::dnf::plants {

/// The gate without inputs that AND, OR, NAND, NOR or K/N stands for.
inline std::optional<Gate> parse_saphire_gate_type(std::string_view word) {
  const bool is_negated = is_word(word, "nand") || is_word(word, "nor");
  std::optional<Gate> gate = parse_gate_type(word.substr(is_negated ? 1 : 0), "/");
  if (gate) gate->is_negated = is_negated;
  return gate;
}

/// Sets the value that SAPHIRE has calculated for an event. The calculation types T and F are house events.
/// The type I and the event <PASS> are to be left out of their gates, which no probability expresses, so they
/// get none.
inline void set_saphire_value(Plant& plant, Variable event, const Weight& value, std::string_view type,
                              Origin origin) {
  Plant::Node& node = plant.nodes[event];
  if (is_word(type, "i") || is_word(node.name, "<pass>")) return;
  plant.set_value(event, value, origin);
  const bool is_true = is_word(type, "t") || is_word(node.name, "<true>");
  const bool is_false = is_word(type, "f") || is_word(node.name, "<false>");
  node.is_house_event = (is_true || is_false) && value.value == core::Wide(is_true ? 1 : 0);
}

}  // namespace dnfcount::dnf::plants
