#pragma once

#include "dnf/engines/planner/query.hpp"

namespace dnfcount::dnf {

/// Works on the formula's probability until the evidence is settled, or the context's watch stops it. Throws
/// LimitError if no engine has a prospect of settling it.
Evidence plan_and_count(const FlatFormula& formula, const Query& query, const Allowance& allowance,
                        core::Context& context);

}  // namespace dnfcount::dnf
