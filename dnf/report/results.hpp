#pragma once

// Turns the solver's bounds on a probability into a public Result. cnfcount uses these too.

#include <algorithm>
#include <cmath>
#include <dnfcount/dnfcount.hpp>

#include "core/decimal.hpp"
#include "dnf/engines/query.hpp"

namespace dnfcount::detail {

/// The part of epsilon that is left for printing an estimate. Rounding to 12 digits errs by half of it.
inline constexpr double kPrintRounding = 1e-11;

Number to_number(const core::Wide& value, core::Rounding rounding = core::Rounding::nearest);
core::Wide to_wide(const Number& number);
/// Any number as a decimal, including a negative or an infinite one.
std::string decimal_of(const Number& number, int digits, core::Rounding rounding);

/// The epsilon that the solver is asked for, so that a printed result meets the options' own.
inline double solver_epsilon(const Options& options) {
  return std::max(dnf::without_slack(options.epsilon, kPrintRounding), 0.0);
}

/// Fills in `result` from the bounds of a run with these options. The count is the probability times `scale`.
void conclude(Result& result, const dnf::Bounds& bounds, const core::Wide& scale, const Options& options);

/// The count is the probability times `scale`.
void set_estimate(Result& result, const core::Wide& probability, const core::Interval& interval,
                  const core::Wide& scale);

/// Gives a stopped run the estimate that is closest to both ends of `interval`, and the tolerance that it
/// meets.
void set_stopped(Result& result, const core::Interval& interval, const core::Wide& scale);

/// Sets an exact result, with all its digits if `probability` has a fraction and they are few enough. `scale`
/// is then a power of two.
void set_exact(Result& result, const dnf::Probability& probability, const core::Wide& scale);

/// Enough digits to tell the ends of an estimate's interval apart.
inline int significant_digits(const Result& result) {
  const double tolerance = std::clamp(result.epsilon.value_or(1), 1e-10, 1.0);
  return 2 - static_cast<int>(std::floor(std::log10(tolerance)));
}

/// The time for reading and counting, rounded up to milliseconds.
inline double shown_seconds(const Result& result) {
  return std::ceil((result.read_seconds + result.count_seconds) * 1e3) / 1e3;
}

}  // namespace dnfcount::detail
