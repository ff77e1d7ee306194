#pragma once

#include <cstdint>
#include <functional>
#include <vector>

#include "core/interval.hpp"

namespace dnfcount::core {

/// The default schedule of every hashing engine; docs/guarantees.md has the proof.
///
/// A chain is a sequence of nested random cells, each twice the last, whose weight W has Var W <= dispersion
/// * E W. Any cell of a chain that weighs at least `threshold` gives that chain's estimate, and the median
/// over `chains` is within the tolerance.
struct CellRule {
  double threshold = 0;
  unsigned chains = 1;

  /// The rule of least work, where a chain costs its threshold plus `overhead`.
  static CellRule plan(double epsilon, double delta, double dispersion = 1, double overhead = 0);
};

/// Holds E W with probability at least 1 - `alpha`, for one cell that was chosen before it was weighed.
Range<double> chebyshev_interval(double weight, double alpha, double dispersion = 1);

/// The median; of an even number of values, the larger of the middle two.
Wide median(std::vector<Wide> values);

// The schedule of ApproxMC2 (Chakraborty, Meel and Vardi), which the later hashing counters inherit.

/// hiThresh, for cells whose weight W has Var W <= dispersion * E W.
double paper_threshold(double epsilon, double dispersion = 1);
/// How many estimates the median is taken over.
unsigned paper_repetitions(double delta);

/// LogSATSearch: the least number in [first, last] at which `holds` is true, or last + 1 if there is none.
/// `holds` is false and then true. The search gallops away from `guess` and then bisects, and asks about no
/// number twice.
std::int64_t log_sat_search(std::int64_t first, std::int64_t last, std::int64_t guess,
                            const std::function<bool(std::int64_t)>& holds);

/// What a point of a cell may weigh. Points are pairwise independent, and all have the same distribution.
enum class Weighing {
  indicator,  ///< 0 or 1
  fraction,   ///< from 0 to 1
  geometric   ///< given the point, a geometric variable with a mean of at most 1, in some unit
};

/// Sums over the points of a cell whose size was fixed before they were weighed.
struct CellMoments {
  Weighing weighing;
  double centre = 0;  ///< also fixed before; from 0 to 1, and 0 for geometric weights
  double points = 0;
  double weight = 0;
  double deviation = 0;  ///< the sum of (a point's weight - centre)^2

  /// Holds a point's mean weight with probability at least 1 - `alpha`. It is as narrow as the weights'
  /// measured variance allows; docs/guarantees.md has the proof.
  [[nodiscard]] Range<double> mean_interval(double alpha) const;

  /// How many points another cell, weighed in the same way, is likely to need for that interval to have upper
  /// / lower <= (1 + epsilon)^2. Its centre is to be next_centre(). With `caution`, it allows for that many
  /// standard errors of this cell. This affects work only.
  [[nodiscard]] double points_needed(double epsilon, double alpha, double caution) const;
  [[nodiscard]] double next_centre() const;
};

}  // namespace dnfcount::core
