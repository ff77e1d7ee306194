#pragma once

#include "dnf/engines/samples/rejection.hpp"
#include "dnf/formula/flat_formula.hpp"
#include "dnf/formula/nested_formula.hpp"

namespace dnfcount::dnf {

/// Fills the urn with independent models, each drawn in proportion to its probability, or finds that there
/// are none. Throws Stopped, or LimitError if no engine has a prospect of finishing.
void draw_models(const FlatFormula& formula, Urn& urn, core::Random random, const Allowance& allowance,
                 core::Context& context);
/// The same for the one top of gates.
void draw_models(NestedFormula formula, Urn& urn, core::Random random, const Allowance& allowance,
                 core::Context& context);

}  // namespace dnfcount::dnf
