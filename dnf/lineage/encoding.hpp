#pragma once

#include <string>

#include "dnf/lineage/alternatives.hpp"
#include "dnf/lineage/rows.hpp"

namespace dnfcount::dnf {

struct EncodingStyle {
  /// A row's negated alternatives multiply out to this many cubes at most, and past that become gates.
  double most_cubes = ChoiceEncoder::kMostCubes;
  /// If set, the alternative of this rank in each key is a variable of its own, whose importance is then that
  /// of the alternative.
  std::optional<std::size_t> leading = std::nullopt;
  /// Whether each row becomes a target, in the order in which they were added, and not a cube.
  bool rows_are_targets = false;
};

/// A lineage as an Instance over independent variables. The events' names fix the order of the variables, and
/// the rows are sorted, so the result does not depend on the order in which rows arrived.
struct Encoding {
  Instance instance;
  core::Buffer<std::uint32_t> events;  ///< the id of each variable's event
  std::vector<Variable> leaders = {};  ///< see EncodingStyle::leading
};

/// Throws InputError if a key's alternatives sum to more than 1, or if it is also a plain event.
Encoding encode(const Rows& rows, core::Watch& watch, const EncodingStyle& style = {});

/// The lineage as a DNF file.
std::string lineage_text(const Rows& rows, core::Watch& watch);

}  // namespace dnfcount::dnf
