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

// Chebyshev's inequality, with the variance measured. The sum W of N pairwise independent weights of variance
// v is within sqrt(N v / alpha) of its mean, except with probability alpha. The worst case puts v near the
// mean weight p, but in most formulas nearly all points weigh the same, and v is far less.
//
// The cell's own sum of squares Q bounds it: N v <= E Q. And Q is again a sum of pairwise independent terms,
// with Var Q <= k E Q for a known k, so Chebyshev's inequality also bounds E Q from Q. That takes a small
// part of alpha.

/// The share of alpha for the bound on E Q. Any share keeps the guarantee.
constexpr double kVarianceShare = 1.0 / 10;

/// The k above. A fraction's term is at most k. A geometric weight of mean m <= 1 has E w^4 <= 24 m^4, and
/// that is at most 24 E w^2.
double dispersion_of_squares(Weighing weighing, double centre) {
  return weighing == Weighing::geometric ? 24 : std::max(centre * centre, (1 - centre) * (1 - centre));
}

/// The means p that remain if v is its worst: p (1 - p) for weights up to 1, and 2 p for geometric ones.
Range<double> worst_case_interval(const CellMoments& cell, double alpha) {
  if (cell.weighing == Weighing::geometric) {
    const Range<double> total = chebyshev_interval(cell.weight, alpha, 2);
    return {std::min(total.lower / cell.points, 1.0), std::min(total.upper / cell.points, 1.0)};
  }
  // The roots of (W - N p)^2 = N p (1 - p) / alpha. Their product gives the lower one without cancelling.
  const double spread = std::min(1 / alpha, 1e150);
  const double rate = std::min(cell.weight / cell.points, 1.0);
  const double sum = cell.weight + spread / 2 + std::sqrt(spread * (cell.weight * (1 - rate) + spread / 4));
  return {rate * cell.weight / sum, std::min(sum / (cell.points + spread), 1.0)};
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

double paper_threshold(double epsilon, double dispersion) {
  return dispersion * (1 + 9.84 * (1 + epsilon / (1 + epsilon)) * (1 + 1 / epsilon) * (1 + 1 / epsilon));
}

unsigned paper_repetitions(double delta) {
  return static_cast<unsigned>(std::ceil(17 * (std::log2(3) - std::log2(delta))));
}

std::int64_t log_sat_search(std::int64_t first, std::int64_t last, std::int64_t guess,
                            const std::function<bool(std::int64_t)>& holds) {
  std::int64_t below = first - 1;  // false up to here
  std::int64_t above = last + 1;   // true from here
  std::int64_t next = std::clamp(guess, first, last);
  for (std::int64_t step = 1; above - below > 1; step = std::min(2 * step, above - below)) {
    const bool found = holds(next);
    (found ? above : below) = next;
    const std::int64_t middle = below + (above - below) / 2;
    next = found ? std::max(next - step, middle) : std::min(next + step, middle);
  }
  return above;
}

Range<double> CellMoments::mean_interval(double alpha) const {
  if (weighing == Weighing::indicator) return worst_case_interval(*this, alpha);
  // Both intervals follow from one event, that W is within sqrt(N v / rest) of its mean.
  const double rest = (1 - kVarianceShare) * alpha;
  const double squares =
      chebyshev_interval(deviation, kVarianceShare * alpha, dispersion_of_squares(weighing, centre)).upper;
  const double error = std::sqrt(squares) / std::sqrt(rest);
  return worst_case_interval(*this, rest).narrowed({(weight - error) / points, (weight + error) / points});
}

double CellMoments::next_centre() const {
  return weighing == Weighing::fraction ? std::min(weight / points, 1.0) : 0;
}

double CellMoments::points_needed(double epsilon, double alpha, double caution) const {
  const double mean = std::max(weight, weighing == Weighing::indicator ? 0.5 : 0) / points;
  const double next = next_centre();
  // Rare heavy points may not have shown up yet, so the margin starts from one such point.
  const double about_mean = std::max(deviation - points * (mean - centre) * (mean - centre), 0.0);
  const double heaviest = weighing == Weighing::geometric ? std::min(24 * about_mean / points, 1.0)
                                                          : dispersion_of_squares(weighing, mean);
  const double variance = (about_mean + caution * (std::sqrt(heaviest * about_mean) + heaviest)) / points;
  const double low = std::max(mean - caution * std::sqrt(variance / points), mean * 0.75);
  const double squares = variance + (weighing == Weighing::geometric ? mean * mean : 0);
  const auto suffices = [&](double size) {
    const Range<double> interval =
        CellMoments{weighing, next, size, size * low, size * squares}.mean_interval(alpha);
    return interval.upper <= interval.lower * (1 + epsilon) * (1 + epsilon);
  };
  double size = 1;
  while (size < 1e40 && !suffices(size)) size *= 2;
  for (int bit = 1; bit <= 6; ++bit) {
    if (const double less = size * (1 - std::ldexp(1.0, -bit)); suffices(less)) size = less;
  }
  return size;
}

}  // namespace dnfcount::core
