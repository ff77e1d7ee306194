#pragma once

// From the engines' influences to the public measures.

#include <dnfcount/dnfcount.hpp>

#include "dnf/engines/importance/importance.hpp"

namespace dnfcount::detail {

/// Of an event with the probability `p`, without its name. Its slope is multiplied by `factor`.
EventImportance measures_of(const dnf::Influence& influence, const core::Wide& p, const core::Wide& factor);

/// Most critical first, then by Birnbaum's measure, and then by number.
void sort_by_criticality(std::vector<EventImportance>& events);

/// Fills in the count. It is complete or exact only if all the measures are too.
void conclude_ranking(Result& result, dnf::Ranking ranking, const core::Wide& scale, const Options& options);

}  // namespace dnfcount::detail
