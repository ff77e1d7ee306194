#pragma once

#include "core/interval.hpp"

namespace dnfcount::core {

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
