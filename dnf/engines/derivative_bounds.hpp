#pragma once

#include <vector>

#include "core/signed.hpp"
#include "dnf/engines/query.hpp"
#include "dnf/formula/distribution.hpp"

namespace dnfcount::dnf {

/// A number's likeliest value, inside an interval that holds it. An end may be core::unbounded().
struct Figure {
  core::Signed value;
  core::SignedRange range;
};

/// How closely the slope of one of a core's variables is wanted. Let b be that slope over the offset plus the
/// core's probability. Each leaf of the variable has the criticality c b, and P1 / P = 1 + r b or 1 - r b,
/// for factors of its own. The promise is hardest to keep for the largest, so these are all that matter.
struct Sensitivity {
  core::Wide criticality;
  std::array<core::Wide, 2> raw;  ///< for the leaves that rise with the variable, and for those that fall

  [[nodiscard]] bool any() const { return !criticality.is_zero() || !raw[0].is_zero() || !raw[1].is_zero(); }
};

/// What the estimators of one core's importance share: how well each slope is wanted, what is known of it and
/// of the core's probability, and the chance of being wrong that is left to spend.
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

  /// These take intervals that hold for certain, or whose chance of being wrong came out of the purse.
  void narrow_birnbaum(Variable variable, const core::SignedRange& found);
  /// For the core's probability if `literal` holds.
  void narrow_given(Literal literal, const core::Interval& found);
  void guess_birnbaum(Variable variable, const core::Signed& value) { known_[variable].guess = value; }
  [[nodiscard]] const core::Signed& guess(Variable variable) const { return known_[variable].guess; }

  /// The derivative, and the derivative over the offset plus the core's probability.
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
    core::SignedRange birnbaum{core::Signed(core::Wide(1), true), core::Wide(1)};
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

}  // namespace dnfcount::dnf
