#pragma once

#include <map>
#include <vector>

#include "core/binomial.hpp"
#include "core/signed.hpp"
#include "dnf/engines/query.hpp"
#include "dnf/formula/distribution.hpp"

namespace dnfcount::dnf {

/// A number's likeliest value, inside an interval that holds it. An end may be core::unbounded().
struct Figure {
  core::Signed value;
  core::SignedRange range;
};

/// How closely the derivative by one of a core's variables is wanted. Let b be that derivative over the
/// offset plus the core's probability. Several of the user's events may have been merged into the variable.
/// Each has the criticality c b and the risk achievement worth (RAW) 1 + r b or 1 - r b, for factors c and r
/// of its own. Epsilon is hardest to meet for the largest factors, so only they are kept.
struct Sensitivity {
  core::Wide criticality;
  std::array<core::Wide, 2> raw;  ///< r, for the events that rise with the variable and for those that fall

  [[nodiscard]] bool any() const { return !criticality.is_zero() || !raw[0].is_zero() || !raw[1].is_zero(); }
};

/// What the estimators of one core's importance share: how well each derivative is wanted, what is known of
/// it and of the core's probability, and the probability of being wrong that is left to spend.
class DerivativeBounds {
 public:
  /// `distribution` is the core's. It and the resources must outlive this.
  DerivativeBounds(const Distribution& distribution, std::vector<Sensitivity> sensitivities, double epsilon,
                   const Resources& resources, DeltaBudget delta);

  /// The whole formula's probability is proportional to an offset plus the core's. The offset depends on the
  /// other cores, so it is an interval.
  void set_offset(const core::Interval& offset) { offset_ = offset; }

  [[nodiscard]] const Resources& resources() const { return resources_; }
  [[nodiscard]] DeltaBudget& delta() { return delta_; }
  [[nodiscard]] core::Watch& watch() const { return resources_.context.watch(); }
  [[nodiscard]] const Distribution& distribution() const { return distribution_; }
  [[nodiscard]] double epsilon() const { return epsilon_; }
  [[nodiscard]] const Sensitivity& sensitivity(Variable variable) const { return sensitivities_[variable]; }

  /// The core's probability. Engines may narrow it.
  [[nodiscard]] Bounds& bounds() { return bounds_; }
  /// The estimator that narrowed the last intervals, if any has.
  [[nodiscard]] std::optional<Source> source() const { return source_; }
  void credit(Source source) { source_ = source; }

  /// These take intervals that hold for certain, or whose probability of being wrong was taken from delta().
  void narrow_birnbaum(Variable variable, const core::SignedRange& found);
  /// For the core's probability if `literal` holds.
  void narrow_given(Literal literal, const core::Interval& found);
  void guess_birnbaum(Variable variable, const core::Signed& value) { known_[variable].guess = value; }
  [[nodiscard]] const core::Signed& guess(Variable variable) const { return known_[variable].guess; }

  /// The derivative, and the derivative over the offset plus the core's probability.
  [[nodiscard]] std::array<Figure, 2> figures(Variable variable) const;
  /// The open variables: those whose intervals were too wide at the last review().
  [[nodiscard]] const std::vector<Variable>& open() const { return open_; }
  void review();
  /// Reviews only the last of open(). If that stays open, it becomes the first.
  void review_last();
  /// About how wide an interval for the derivative may be. This only steers.
  [[nodiscard]] core::Wide allowed_width(Variable variable) const;
  /// The largest criticality, in magnitude, that an open variable certainly has.
  [[nodiscard]] double proven_criticality() const { return proven_criticality_; }

  /// Shows the progress, given the work so far and a forecast of the rest.
  void set_progress(double spent, double remaining) {
    progress_per_work_ = 1 / (spent + remaining + 1);
    watch().set_progress(progress_ = spent * progress_per_work_);
  }
  /// What a unit of work adds to that.
  [[nodiscard]] double progress_per_work() const { return progress_per_work_; }
  [[nodiscard]] core::Range<double> progress_range(double work) const {
    return {progress_, progress_ + work * progress_per_work_};
  }

  static constexpr double kBytesPerVariable = 280;

 private:
  struct Known {
    core::SignedRange derivative{core::Signed(core::Wide(1), true), core::Wide(1)};
    std::array<core::Interval, 2> given{{{core::Wide(), core::Wide(1)}, {core::Wide(), core::Wide(1)}}};
    core::Signed guess;
    bool conditioned = false;  ///< `given` has been narrowed
  };

  [[nodiscard]] core::Wide likeliest_whole() const {
    return (offset_.lower + offset_.upper).shifted(-1) + bounds_.likeliest();
  }
  bool check(Variable variable);

  const Distribution& distribution_;
  std::vector<Sensitivity> sensitivities_;
  core::Interval offset_;
  double epsilon_;
  const Resources& resources_;
  DeltaBudget delta_;
  Bounds bounds_;
  std::optional<Source> source_;
  std::vector<Known> known_;
  std::vector<Variable> open_;
  double proven_criticality_ = 0;
  double progress_ = 0;
  double progress_per_work_ = 0;
};

// Estimators draw rounds of trials for many rates at once. A round's sizes and its share of delta are fixed
// before it is drawn, and each rate is judged on that round's trials alone. Earlier rounds only size later
// ones.

/// Each round takes this part of the delta that is left.
inline constexpr double kRoundShare = 1.0 / 4;

/// Gives the intervals of one round.
class RoundJudge {
 public:
  /// Takes the round's share out of the `budget`, and divides it among so many `tallies`.
  RoundJudge(DeltaBudget& budget, double tallies)
      : alpha_(budget.take(budget.left() * kRoundShare) / std::max(tallies, 1.0)) {}

  /// Thresholds are rounded, which may put the rate off by 2^-51 of itself and by 2^-63 for each variable.
  /// `more` bounds any further absolute error.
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
