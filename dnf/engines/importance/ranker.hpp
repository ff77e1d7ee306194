#pragma once

#include <vector>

#include "dnf/engines/importance/importance.hpp"

namespace dnfcount::dnf {

/// What one ranking is given. Only the `wanted` variables are reported, each once, unless it throws.
struct Assignment {
  const std::vector<bool>& wanted;
  Query query;
  const Allowance& allowance;
  core::Context& context;
  const InfluenceSink& sink;
};

/// These treat certain variables like all others. They throw LimitError past the query's most_work, and then
/// have reported nothing.
Ranking rank_as_it_is(const FlatFormula& formula, const Assignment& assignment);
Ranking rank_as_it_is(NestedFormula formula, const Assignment& assignment);

}  // namespace dnfcount::dnf
