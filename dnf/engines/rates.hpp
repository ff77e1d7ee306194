#pragma once

// Rounds of trials for many rates at once. A round's sizes and its share of delta are fixed before it is
// drawn, and each rate is judged on that round's trials alone. Earlier rounds only size the later ones.

#include <map>

#include "core/binomial.hpp"
#include "dnf/engines/query.hpp"

namespace dnfcount::dnf {

/// Each round takes this part of the delta that is left.
inline constexpr double kRoundShare = 1.0 / 4;

/// Gives the intervals of one round.
class RoundJudge {
 public:
  /// Takes the round's share out of the purse, for so many `tallies`.
  RoundJudge(DeltaBudget& budget, double tallies)
      : alpha_(budget.take(budget.left() * kRoundShare) / std::max(tallies, 1.0)) {}

  /// Thresholds are rounded, which may put the rate off by 2^-51 of itself and by 2^-63 for each variable.
  /// `more` is what else may.
  core::Interval interval(const core::Tally& tally, double variables, double more = 0);

 private:
  double alpha_;
  std::map<std::pair<double, double>, core::Range<double>> known_;  // many tallies are alike
};

/// What has been drawn for one rate.
struct RateHistory {
  core::Tally pooled;
  double last_round = 0;

  /// About how many trials give an interval of that `width`, if each may be wrong with the probability
  /// `alpha`. It is only a forecast.
  [[nodiscard]] double forecast(double width, double alpha) const;
  /// How many to draw next, given the forecast.
  [[nodiscard]] double next_round(double forecast) const;
  void record(const core::Tally& round) {
    pooled += round;
    last_round = round.trials;
  }
};

}  // namespace dnfcount::dnf
