#pragma once

// How the competition's format and the table of answers both round what they show to people.

#include <algorithm>
#include <cmath>
#include <dnfcount/dnfcount.hpp>

namespace dnfcount::detail {

/// Enough digits to tell the ends of an estimate's interval apart.
inline int telling_digits(const Result& result) {
  const double tolerance = std::clamp(result.epsilon.value_or(1), 1e-10, 1.0);
  return 2 - static_cast<int>(std::floor(std::log10(tolerance)));
}

/// For reading and counting, rounded up to milliseconds.
inline double shown_seconds(const Result& result) {
  return std::ceil((result.read_seconds + result.count_seconds) * 1e3) / 1e3;
}

}  // namespace dnfcount::detail
