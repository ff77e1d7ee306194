#pragma once

#include <algorithm>

#include "core/wide.hpp"

namespace dnfcount::core {

template <class Number>
struct Range {
  Number lower;
  Number upper;

  [[nodiscard]] Number clamp(const Number& value) const { return std::clamp(value, lower, upper); }
  void extend_to(const Number& value) { *this = {std::min(lower, value), std::max(upper, value)}; }

  /// The part of `other` inside this range. If they are disjoint, the end of this range that is nearest.
  [[nodiscard]] Range narrowed(const Range& other) const { return {clamp(other.lower), clamp(other.upper)}; }
};

using Interval = Range<Wide>;

/// The numbers within a factor 1 + `epsilon` of `value`.
inline Interval around(const Wide& value, double epsilon) {
  const Wide factor = Wide(1) + Wide(epsilon);
  return {value / factor, value * factor};
}

/// The numbers within a factor 1 + `rounding` of some point of `interval`.
inline Interval widened(const Interval& interval, double rounding) {
  return {around(interval.lower, rounding).lower, around(interval.upper, rounding).upper};
}

/// The numbers that are within a factor 1 + `epsilon` of every point of `interval`. It is empty, with its
/// ends crossed, unless upper / lower <= (1 + epsilon)^2.
inline Interval safe_estimates(const Interval& interval, double epsilon) {
  return {around(interval.upper, epsilon).lower, around(interval.lower, epsilon).upper};
}

inline bool within_tolerance(const Interval& interval, double epsilon) {
  const Interval safe = safe_estimates(interval, epsilon);
  return safe.lower <= safe.upper;
}

}  // namespace dnfcount::core
