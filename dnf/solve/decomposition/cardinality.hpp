#pragma once

#include "dnf/formula/formula.hpp"

namespace dnfcount::dnf {

/// The probability of an output that says "at least j of these cubes hold", perhaps "but fewer than k", if
/// the cubes share no variable except in the literals that they all have. For any other output it gives
/// nothing.
std::optional<Probability> cardinality_probability(const WeightedCircuit& gates, core::Watch& watch);

}  // namespace dnfcount::dnf
