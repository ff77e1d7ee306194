#pragma once

#include <vector>

#include "dnf/engines/importance/influence.hpp"
#include "dnf/engines/inquiry.hpp"
#include "dnf/formula/distribution.hpp"

namespace dnfcount::dnf {

/// How closely the slope of one of a core's variables is wanted. Let b be that slope over the whole formula's
/// probability. Each leaf of the variable has the criticality c b, and P1 / P = 1 + r b or 1 - r b, for
/// factors of its own. The promise is hardest to keep for the largest, so these are all that matter.
struct Demand {
  core::Wide criticality;
  std::array<core::Wide, 2> raw;  ///< for the leaves that rise with the variable, and for those that fall

  [[nodiscard]] bool any() const { return !criticality.is_zero() || !raw[0].is_zero() || !raw[1].is_zero(); }
};

/// What the estimators of one core's importance share: how well each slope is wanted, what is known of it and
/// of the core's probability, and the chance of being wrong that is left to spend.
class Study {
 public:
  /// The whole formula's probability is `settled` + `rest` * the core's. `distribution` is the core's, and
  /// must outlive the study.
  Study(const Distribution& distribution, std::vector<Demand> demands, const core::Wide& settled,
        const core::Wide& rest, double epsilon, Resources resources);

  [[nodiscard]] Resources& resources() { return resources_; }
  [[nodiscard]] core::Watch& watch() const { return resources_.context.watch(); }
  [[nodiscard]] const Distribution& distribution() const { return distribution_; }
  [[nodiscard]] double epsilon() const { return epsilon_; }
  [[nodiscard]] const Demand& demand(Variable variable) const { return demands_[variable]; }

  /// The core's probability. Engines may narrow it.
  [[nodiscard]] Evidence& evidence() { return evidence_; }
  [[nodiscard]] core::Wide likeliest() const;

  /// These take intervals that hold for certain, or whose chance of being wrong came out of the purse.
  void narrow_slope(Variable variable, const core::SignedRange& found);
  /// For the core's probability if `literal` holds.
  void narrow_given(Literal literal, const core::Interval& found);
  void guess_slope(Variable variable, const core::Signed& value) { known_[variable].guess = value; }
  [[nodiscard]] const core::Signed& guess(Variable variable) const { return known_[variable].guess; }

  /// The slope, and the slope over the whole formula's probability.
  [[nodiscard]] std::array<Figure, 2> figures(Variable variable) const;
  /// The variables whose intervals were too wide at the last review.
  [[nodiscard]] const std::vector<Variable>& open() const { return open_; }
  void review();
  /// Reviews only the last of open(). If that stays open, it becomes the first.
  void review_last();
  /// About how wide an interval for the slope may be. This only steers.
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
    core::SignedRange slope{core::Signed(core::Wide(1), true), core::Wide(1)};
    std::array<core::Interval, 2> given{{{core::Wide(), core::Wide(1)}, {core::Wide(), core::Wide(1)}}};
    core::Signed guess;
    bool conditioned = false;  ///< `given` has been narrowed
  };

  [[nodiscard]] core::Wide whole(const core::Wide& core) const { return settled_ + rest_ * core; }
  bool check(Variable variable);

  const Distribution& distribution_;
  std::vector<Demand> demands_;
  core::Wide settled_;
  core::Wide rest_;
  double epsilon_;
  Resources resources_;
  Evidence evidence_;
  std::vector<Known> known_;
  std::vector<Variable> open_;
  double proven_criticality_ = 0;
  double progress_ = 0;
  double progress_per_work_ = 0;
};

}  // namespace dnfcount::dnf
