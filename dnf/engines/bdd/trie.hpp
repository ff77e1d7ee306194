#pragma once

#include "dnf/engines/bdd/prepared_gates.hpp"
#include "dnf/formula/dnf.hpp"

namespace dnfcount::dnf {

/// The formula as gates, with the literals that its cubes share in `order` factored out.
PreparedGates factor_cubes(const Dnf& formula, const VariableOrder& order, core::Watch& watch);

}  // namespace dnfcount::dnf
