#pragma once

#include "dnf/engines/planner/query.hpp"
#include "dnf/formula/nested_formula.hpp"

namespace dnfcount::dnf {

/// As for a flat formula. `cone` has one top, and nothing that it does not depend on. Throws InputError if
/// the method takes only cubes, and there would be too many.
Evidence plan_and_count(const NestedFormula& cone, const Query& query, const Allowance& allowance,
                        core::Context& context);

}  // namespace dnfcount::dnf
