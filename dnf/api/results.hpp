#pragma once

// Fills in a Result from what is known of a probability. cnfcount shares these.

#include <dnfcount/dnfcount.hpp>

#include "core/context.hpp"
#include "core/dyadic.hpp"
#include "core/interval.hpp"

namespace dnfcount::detail {

Number to_number(const core::Wide& value);
core::Wide to_wide(const Number& number);

/// What every count has around it. `body` fills in a result that describes the request and knows nothing of
/// the count. This times it, keeps the result as it stands if `body` is stopped, and translates errors.
Result frame_count(const Formula& formula, const Options& options, const Runtime& runtime,
                   const std::function<void(Result&, core::Context&)>& body);

/// The count is the probability times `scale`.
void set_estimate(Result& result, const core::Wide& probability, const core::Interval& interval,
                  const core::Wide& scale);
/// Gives a stopped run the estimate that is closest to both ends of `interval`, and the tolerance that it
/// meets.
void set_stopped(Result& result, const core::Interval& interval, const core::Wide& scale);
/// Keeps the digits of an exact count, if they are few enough.
void set_digits(Result& result, const core::Dyadic& count);

}  // namespace dnfcount::detail
