#pragma once

#include "dnf/formula/circuit.hpp"

namespace dnfcount::dnf {

/// The literals plus cubes that the "or" of `cubes` has at most when the gates that they use are multiplied
/// out. It stops growing at 1e100, and is that for a threshold gate or a loop.
double expanded_size(const Circuit& circuit, const CubeList& cubes, core::Watch& watch);

/// That "or" as cubes of variables alone. The work is in proportion to expanded_size.
CubeList expand(const Circuit& circuit, const CubeList& cubes, core::Watch& watch);

/// The same function with each threshold gate written as "and"s and "or"s. Throws LimitError if those would
/// take over `memory` bytes.
WeightedCircuit without_thresholds(const WeightedCircuit& gates, double memory, core::Watch& watch);

/// The same function without loops. Each is written out as the passes that reach its least fixed point.
WeightedCircuit unrolled(const WeightedCircuit& gates, core::Watch& watch);
/// The gates plus their inputs that this gives, at most.
double unrolled_size(const Circuit& circuit);

}  // namespace dnfcount::dnf
