#pragma once

#include "core/interval.hpp"

namespace dnfcount::core {

/// Successes among independent trials. The trials' probabilities may differ; intervals are for their mean.
struct Tally {
  double hits = 0;
  double trials = 0;

  Tally& operator+=(const Tally& other) {
    hits += other.hits;
    trials += other.trials;
    return *this;
  }
  [[nodiscard]] double rate() const { return hits / trials; }
};

/// Holds the mean with probability at least 1 - `alpha`, if the number of trials was fixed before they were
/// drawn.
Range<double> clopper_pearson(const Tally& tally, double alpha);

/// Holds the mean after every batch at once, with probability at least 1 - `alpha`. A batch's size may depend
/// on earlier batches, and every batch has the same mean.
Range<double> anytime_interval(const Tally& tally, double alpha);

/// The greatest failure probability of one run for which the median of `runs`, an odd number, fails with
/// probability at most `delta`.
double failure_allowed_by_median(unsigned runs, double delta);

}  // namespace dnfcount::core
