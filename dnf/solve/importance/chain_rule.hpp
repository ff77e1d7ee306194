#pragma once

#include "dnf/engines/gradient.hpp"
#include "dnf/solve/decomposition/decomposition.hpp"

namespace dnfcount::dnf {

/// The gradient of a decomposed formula by each of its modules and leaves, given that of each core. A core
/// that has only its probability passes nothing on to its inputs. The modules keep the cores' probabilities.
Gradient chain_rule(const Decomposition& parts, std::span<const Gradient> cores, core::Pacer& pacer);

/// By leaf: the derivative of the core's variable that it has been merged into, or 0 if it is in no core.
Derivatives chain_rule_within_cores(const Decomposition& parts, core::Pacer& pacer);

/// How the variables of one of the cores follow from those of the formula, whose own is `of_formula`. The
/// decomposition must outlive the result.
Provenance provenance_of(const Decomposition& parts, std::size_t core, Provenance of_formula,
                         core::Watch& watch);

/// For a formula in which no variables have been merged.
Provenance provenance_of(const Distribution& distribution);

}  // namespace dnfcount::dnf
