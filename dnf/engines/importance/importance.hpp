#pragma once

#include "dnf/engines/importance/influence.hpp"
#include "dnf/engines/planner/query.hpp"
#include "dnf/formula/flat_formula.hpp"
#include "dnf/formula/nested_formula.hpp"

namespace dnfcount::dnf {

/// What is found of a formula besides its variables' influences.
struct Ranking {
  Evidence evidence;  ///< on its probability
  bool complete = false;
  bool exact = false;
  std::string_view estimator = {};  ///< the method that narrowed the last intervals, if any did
};

/// Gives `sink` the influence of each variable that can have any. All intervals hold together, that of the
/// probability too, except with the query's delta. If the context's watch stops the work, they are what is
/// known by then. Throws LimitError if no engine has a prospect of finishing.
Ranking rank_variables(const FlatFormula& formula, const Query& query, const Allowance& allowance,
                       core::Context& context, const InfluenceSink& sink);
/// The same for the one top of gates, whose certain variables have not been folded.
Ranking rank_variables(const NestedFormula& formula, const Query& query, const Allowance& allowance,
                       core::Context& context, const InfluenceSink& sink);

}  // namespace dnfcount::dnf
