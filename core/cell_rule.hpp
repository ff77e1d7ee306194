#pragma once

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

}  // namespace dnfcount::core
