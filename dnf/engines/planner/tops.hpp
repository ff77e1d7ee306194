#pragma once

#include <string>
#include <vector>

#include "dnf/engines/planner/query.hpp"
#include "dnf/formula/nested_formula.hpp"

namespace dnfcount::dnf {

/// What became of one of a formula's tops.
struct Finding {
  Evidence evidence;
  std::string refusal = {};  ///< the limit that it is past, if any
};

/// Works on the probabilities of all the formula's tops, and gives a finding for each. The query's delta
/// holds for each on its own. If the context's watch stops the work, they are what is known by then.
std::vector<Finding> count_tops(const NestedFormula& formula, const Query& query, const Allowance& allowance,
                                core::Context& context);

}  // namespace dnfcount::dnf
