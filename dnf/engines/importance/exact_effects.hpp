#pragma once

#include "dnf/engines/importance/gradient.hpp"
#include "dnf/engines/planner/query.hpp"
#include "dnf/formula/flat_formula.hpp"
#include "dnf/formula/nested_formula.hpp"

namespace dnfcount::dnf {

/// A function's exact probability, with its fraction if it has one, and its gradient.
struct ExactEffects {
  Chance chance;
  Gradient gradient;
};

/// By the exact engines of the query's strategy. Their work is added to `work`. Gives nothing once that
/// passes the query's most_work, and throws LimitError if they run out of memory.
std::optional<ExactEffects> exact_effects(const FlatFormula& formula, const Query& query,
                                          const Allowance& allowance, core::Context& context, double& work);
/// The same for the one top of a cone.
std::optional<ExactEffects> exact_effects(const NestedFormula& cone, const Query& query,
                                          const Allowance& allowance, core::Context& context, double& work);

}  // namespace dnfcount::dnf
