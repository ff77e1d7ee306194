#pragma once

// From what the solver knows of a probability to a public Result. cnfcount shares these.

#include <dnfcount/dnfcount.hpp>

#include "core/decimal.hpp"
#include "dnf/engines/query.hpp"

namespace dnfcount::detail {

/// The part of epsilon that is left for printing an estimate. Rounding to 12 digits errs by half of it.
inline constexpr double kPrintingSlack = 1e-11;

Number to_number(const core::Wide& value, core::Rounding rounding = core::Rounding::nearest);
core::Wide to_wide(const Number& number);
/// Of any number, also a negative or an infinite one.
std::string decimal_of(const Number& number, int digits, core::Rounding rounding);

/// The epsilon that the solver is asked for, so that a printed result meets the options' own.
inline double solver_epsilon(const Options& options) {
  return std::max(dnf::without_slack(options.epsilon, kPrintingSlack), 0.0);
}

/// Fills in `result` from the bounds of a run with these options. The count is the probability times `scale`.
void conclude(Result& result, const dnf::Bounds& bounds, const core::Wide& scale, const Options& options);

/// The count is the probability times `scale`.
void set_estimate(Result& result, const core::Wide& probability, const core::Interval& interval,
                  const core::Wide& scale);

/// Gives a stopped run the estimate that is closest to both ends of `interval`, and the tolerance that it
/// meets.
void set_stopped(Result& result, const core::Interval& interval, const core::Wide& scale);

/// With all digits, if `probability` has a fraction and they are few enough. `scale` is then a power of two.
void set_exact(Result& result, const dnf::Probability& probability, const core::Wide& scale);

}  // namespace dnfcount::detail
