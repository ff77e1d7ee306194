#pragma once

#include "dnf/io/psa/expressions.hpp"

namespace dnfcount::dnf::psa {

/// How many events all the common-cause groups of a model may expand to.
inline constexpr double kMostCommonCauseEvents = 1 << 18;

/// Adds the group's events to the model, and returns a gate for each member. `events_left` is lowered by
/// their number, and SourceError is thrown at once if they are more.
std::vector<Literal> expand_group(const Catalogue::CommonCauseGroup& group, Evaluator& evaluator,
                                  NamedModel& model, double& events_left, core::Pacer& pacer);

}  // namespace dnfcount::dnf::psa
