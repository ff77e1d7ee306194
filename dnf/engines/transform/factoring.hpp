#pragma once

#include <optional>

#include "dnf/formula/circuit.hpp"

namespace dnfcount::dnf {

/// The same function as an "and" of the literals that it needs and of what those leave of the rest. Gives
/// nothing if that would change no gate. The circuit has one output and no loops.
std::optional<WeightedCircuit> with_common_factors_out(const WeightedCircuit& cone, core::Watch& watch);

}  // namespace dnfcount::dnf
