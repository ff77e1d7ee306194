#pragma once

// Fills in a Result from what is known of a probability. cnfcount shares these.

#include <dnfcount/dnfcount.hpp>

#include "core/context.hpp"
#include "core/decimal.hpp"
#include "core/interval.hpp"
#include "dnf/formula/chance.hpp"

namespace dnfcount::detail {

/// The part of epsilon that is left for printing an estimate. Rounding to 12 digits errs by half of it.
inline constexpr double kPrintingSlack = 1e-11;

Number to_number(const core::Wide& value, core::Rounding rounding = core::Rounding::nearest);
core::Wide to_wide(const Number& number);
/// Of any number, also a negative or an infinite one.
std::string decimal_of(const Number& number, int digits, core::Rounding rounding);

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
/// With all digits, if `probability` has a fraction and they are few enough. `scale` is then a power of two.
void set_exact(Result& result, const dnf::Chance& probability, const core::Wide& scale);

}  // namespace dnfcount::detail
