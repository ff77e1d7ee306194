// When a hash cell is large enough. Its points are only pairwise independent, so all that holds is
// Chebyshev's inequality: a cell of weight H is within about 1 / sqrt(H delta) of its mean. That grows with 1
// / delta, so for a small delta several chains each get a large one, and their median is taken.

#include "core/cell_rule.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "core/binomial.hpp"

namespace dnfcount::core {
namespace {

/// The least over eta > 0 of (1 + eta) (1 / gap^2 + 1 / eta^2). Every eta gives a valid threshold.
double threshold_factor(double gap) {
  double eta = 1;
  // The derivative vanishes where eta^3 = gap^2 (eta + 2), and this iteration contracts to that point.
  for (int step = 0; step < 8; ++step) eta = std::cbrt(gap * gap * (eta + 2));
  return (1 + eta) * (1 / (gap * gap) + 1 / (eta * eta));
}

}  // namespace

CellRule CellRule::plan(double epsilon, double delta, double dispersion, double overhead) {
  const double factor = dispersion * threshold_factor(epsilon / (1 + epsilon));
  CellRule best;
  double least = std::numeric_limits<double>::infinity();
  // The work falls and then rises with the number of chains.
  for (unsigned chains = 1;; chains += 2) {
    const double threshold = factor / failure_allowed_by_median(chains, delta);
    const double work = chains * (threshold + overhead);
    if (std::isfinite(least) && work >= least) return best;
    best = {threshold, chains};
    least = work;
  }
}

// The means E with (weight - E)^2 <= spread * E, by Chebyshev's inequality.
Range<double> chebyshev_interval(double weight, double alpha, double dispersion) {
  const double spread = std::min(dispersion / alpha, 1e150);
  const double upper = weight + spread / 2 + std::sqrt(spread * (weight + spread / 4));
  return {upper > 0 ? weight * weight / upper : 0, upper};
}

Wide median(std::vector<Wide> values) {
  const auto middle = values.begin() + static_cast<std::ptrdiff_t>(values.size() / 2);
  std::nth_element(values.begin(), middle, values.end());
  return *middle;
}

}  // namespace dnfcount::core
