#pragma once

#include "dnf/engines/diagram/blueprint.hpp"
#include "dnf/formula/flat_formula.hpp"

namespace dnfcount::dnf {

/// The formula as gates, with the literals that its cubes share in `order` factored out.
Blueprint factor_cubes(const FlatFormula& formula, const VariableOrder& order, core::Watch& watch);

}  // namespace dnfcount::dnf
