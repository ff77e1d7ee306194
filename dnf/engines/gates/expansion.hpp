#pragma once

#include <memory>

#include "dnf/formula/flat_formula.hpp"
#include "dnf/formula/nested_formula.hpp"

namespace dnfcount::dnf {

/// The literals plus cubes that the formula's first top has when it is multiplied out, at most. It stops
/// growing at 1e100.
double expanded_size(const NestedFormula& formula, core::Watch& watch);

/// Whether cubes of that `expanded` size are so few that the gates had better be counted as those.
inline bool is_nearly_flat(const NestedFormula& formula, double expanded) {
  return expanded <= 2 * formula.size();
}
/// Whether they can be multiplied out in under a second, and in a part of the `memory`.
inline bool is_expandable(const NestedFormula& formula, double expanded, double memory) {
  return is_nearly_flat(formula, expanded) || expanded <= std::min(2e7, memory / 32);
}

/// That top as cubes. The work is in proportion to expanded_size.
std::unique_ptr<FlatFormula> expand(const NestedFormula& formula, core::Watch& watch);

}  // namespace dnfcount::dnf
