#pragma once

#include <memory>

#include "dnf/formula/flat_formula.hpp"
#include "dnf/formula/nested_formula.hpp"

namespace dnfcount::dnf {

/// The literals plus cubes that the formula's first top has when it is multiplied out, at most. It stops
/// growing at 1e100.
double expanded_size(const NestedFormula& formula, core::Watch& watch);

/// That top as cubes. The work is in proportion to expanded_size.
std::unique_ptr<FlatFormula> expand(const NestedFormula& formula, core::Watch& watch);

}  // namespace dnfcount::dnf
