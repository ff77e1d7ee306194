// A chain's estimate is H over the number of points up to its H-th model. It is too high only if one fixed
// prefix of the points has too many models, and too low only if another has too few. The points are pairwise
// independent, so by Cantelli's inequality each happens with a probability of at most 1 / (1 + H eps^2 / (1 +
// eps)). The median of the chains is too high only if most of them are, and likewise too low.
//
// Only the four basic operations are used, which every processor rounds alike.

#include "dnf/sketch/kmv_sketch.hpp"

#include <cmath>

#include "core/error.hpp"

namespace dnfcount::dnf {
namespace {

/// The probability that most of an odd number of `chains` fail, if each does with the probability `each`, at
/// most 1/2.
double majority_fails(std::uint32_t chains, double each) {
  const std::uint32_t half = chains / 2;
  double term = each * chains / (half + 1);  // for half + 1 failures, built so that nothing overflows
  for (std::uint32_t i = 1; i <= half; ++i) term *= each * (1 - each) * (half + i) / i;
  double sum = 0;
  for (std::uint32_t failures = half + 1; failures <= chains; ++failures) {
    sum += term;
    term *= each / (1 - each) * (chains - failures) / (failures + 1);
  }
  return sum;
}

}  // namespace

SketchRule SketchRule::of(double epsilon, double delta) {
  constexpr double kLeastEpsilon = 0.001;
  constexpr std::uint32_t kMostPoints = 1U << 30;
  // A chain also reduces every cube, which is counted as this many units of points.
  constexpr double kChainCost = 16;
  if (epsilon < kLeastEpsilon)
    throw core::LimitError("a sketch's epsilon is at least 0.001, where it takes hundreds of megabytes");
  // The rest of epsilon and delta covers the rounding of weights, of this arithmetic, and of printing.
  const double tolerance = epsilon * (1 - 0x1p-10);
  const double unit = (1 + tolerance) / (tolerance * tolerance);
  const auto suffices = [&](std::uint32_t many, std::uint32_t each) {
    return 2 * majority_fails(many, 1 / (1 + each / unit)) <= delta * (1 - 0x1p-20);
  };
  SketchRule best{};
  double least = HUGE_VAL;
  for (std::uint32_t chains = 1;; chains += 2) {
    if (!suffices(chains, kMostPoints)) continue;
    auto too_few = static_cast<std::uint32_t>(unit);
    std::uint32_t enough = kMostPoints;
    while (enough - too_few > 1) {
      const std::uint32_t middle = too_few + (enough - too_few) / 2;
      (suffices(chains, middle) ? enough : too_few) = middle;
    }
    const double cost = chains * (enough + kChainCost * unit);
    if (cost >= least) return best;
    best = {enough, chains};
    least = cost;
  }
}

}  // namespace dnfcount::dnf
