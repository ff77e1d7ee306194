#pragma once

#include "dnf/engines/diagram/layout.hpp"
#include "dnf/formula/nested_formula.hpp"

namespace dnfcount::dnf {

/// Which of a gate's inputs a walk down the gates takes first.
enum class Walk {
  shared,     ///< variables before gates, and those that feed most gates first
  uncertain,  ///< gates before variables, and those with a probability nearest to 1/2 first
  small       ///< gates before variables, and those with the least below them first
};

/// The variables in the order in which a depth-first walk from the `tops` meets them.
VariableOrder order_by_walking(const Blueprint& blueprint, Cube tops, Walk walk, core::Watch& watch);

/// The layouts to try for the formula's one top. The first kBoundingLayouts are the best for bounds. The
/// formula must outlive them.
std::vector<std::shared_ptr<LazyLayout>> layouts_of(const NestedFormula& formula, const Resources& resources);
inline constexpr std::size_t kBoundingLayouts = 2;

}  // namespace dnfcount::dnf
