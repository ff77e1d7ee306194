#pragma once

#include <vector>

#include "dnf/formula/flat_formula.hpp"
#include "dnf/formula/nested_formula.hpp"

namespace dnfcount::dnf {

enum class Fixed : std::uint8_t { free, never, always };
constexpr Fixed fixed_to(bool value) { return value ? Fixed::always : Fixed::never; }

/// The formula with some nodes replaced by constants, and those folded. `values` has an entry for each of the
/// first nodes. The variables keep their numbers.
NestedFormula with_fixed(const NestedFormula& formula, std::span<const Fixed> values, core::Watch& watch);

/// By variable: the value of each whose probability is 0 or 1.
std::vector<Fixed> certain_values(const Distribution& distribution);

/// By node: the constants that hold as long as at most one certain variable has its impossible value. A
/// certain variable is free here only if the first top may change with it alone.
std::vector<Fixed> firm_values(const NestedFormula& formula, core::Watch& watch);

/// By variable: whether the first top's gates use it.
std::vector<bool> used_variables(const NestedFormula& formula, core::Watch& watch);

/// The cubes as gates over the same variables.
NestedFormula as_gates(const FlatFormula& formula, core::Watch& watch);

}  // namespace dnfcount::dnf
