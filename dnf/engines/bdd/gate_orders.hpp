#pragma once

#include "dnf/engines/bdd/ordering.hpp"
#include "dnf/formula/circuit.hpp"

namespace dnfcount::dnf {

/// Which of a gate's inputs a walk down the gates takes first.
enum class Walk {
  shared,     ///< variables before gates, and those that feed most gates first
  uncertain,  ///< gates before variables, and those with a probability nearest to 1/2 first
  small       ///< gates before variables, and those with the least below them first
};

/// The variables in the order in which a depth-first walk from the `tops` meets them.
VariableOrder order_by_walking(const PreparedGates& prepared, Cube outputs, Walk walk, core::Watch& watch);

/// See orderings_of.
std::vector<std::shared_ptr<VariableOrdering>> gate_orderings(const WeightedCircuit& formula,
                                                              const Resources& resources);

}  // namespace dnfcount::dnf
