#pragma once

#include "dnf/formula/formula.hpp"

namespace dnfcount::dnf {

enum class Fixed : std::uint8_t { free, never, always };

constexpr Fixed fixed_to(bool value) { return value ? Fixed::always : Fixed::never; }

/// The formula with some variables and gates replaced by constants, and those folded. `values` has an entry
/// for each of the first nodes. The variables keep their numbers.
Formula with_fixed(const Formula& formula, std::span<const Fixed> values, core::Watch& watch);

/// By variable: the value of each whose probability is 0 or 1.
std::vector<Fixed> certain_values(const Distribution& distribution);

/// By node: the constants that hold as long as at most one certain variable has its impossible value. A
/// certain variable is free here only if the formula may change with it alone.
std::vector<Fixed> firm_values(const Formula& whole, core::Watch& watch);

/// By variable: whether the formula uses it.
std::vector<bool> used_variables(const Formula& formula, core::Watch& watch);

}  // namespace dnfcount::dnf
