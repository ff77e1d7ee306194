#pragma once

#include <optional>

#include "dnf/engines/bdd/prepared_gates.hpp"
#include "dnf/formula/dnf.hpp"

namespace dnfcount::dnf {

/// The variables that are in most cubes first. It suits cut sets and lineages, whose frequent variables
/// decide most, and it puts guards on top.
VariableOrder order_by_frequency(const Dnf& formula, core::Watch& watch);

/// Neighbours together, as a front sweeps across the formula. It suits chains, strips and grids. Gives
/// nothing if the front grows too wide for a diagram.
std::optional<VariableOrder> order_by_sweeping(const Dnf& formula, core::Watch& watch);

}  // namespace dnfcount::dnf
