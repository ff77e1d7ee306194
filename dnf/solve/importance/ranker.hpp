#pragma once

#include "dnf/formula/formula.hpp"
#include "dnf/solve/solver.hpp"

namespace dnfcount::dnf {

/// Gives `sink` the influence of each of the formula's `wanted` variables, once. Variables of probability 0
/// or 1 are treated like all others. If this throws LimitError or Stopped, it has reported none.
Ranking rank_variables(const Formula& formula, const std::vector<bool>& wanted, const Request& request,
                       DeltaBudget delta, const InfluenceSink& sink);

}  // namespace dnfcount::dnf
