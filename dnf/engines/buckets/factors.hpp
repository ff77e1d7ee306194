#pragma once

#include <optional>

#include "dnf/formula/formula.hpp"

namespace dnfcount::dnf {

/// No table is over more variables than this. One of that size takes 2 GiB.
inline constexpr std::uint32_t kMostTableVariables = 26;

/// A formula as small pieces, each of which becomes a table. It is an "or" of cubes, or the negation of that.
/// A gate below the cubes is one more variable, with a definition that ties it to its inputs.
struct Factors {
  /// The cubes, and then the definitions. The first literal of a definition is the "and" of the others.
  CubeList literals;
  std::size_t cubes = 0;
  /// The formula's own variables come first, and then the gates.
  std::uint32_t variables = 0;
  bool negated = false;

  [[nodiscard]] bool has_gates() const { return cubes < literals.size(); }
};

/// Gives nothing if the formula has loops or thresholds, or a cube that is too wide for a table.
std::optional<Factors> factors_of(const Formula& formula, core::Watch& watch);

}  // namespace dnfcount::dnf
