#pragma once

#include <optional>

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

/// Decides how many trials to draw to know offset + p to a factor 1 + epsilon, p being their mean.
///
/// Trials are drawn in stages. A stage's size and its share of delta are fixed before it is drawn, and it is
/// judged on its own trials by an exact binomial interval. The shares sum to at most delta, so all the
/// intervals hold together. Earlier stages only serve to size later ones, which affects the work and not the
/// guarantee.
class StoppingRule {
 public:
  struct Stage {
    double trials;
    double alpha;   ///< the stage's share of delta
    bool decisive;  ///< sized to end the run, rather than to learn the rate
  };
  struct Verdict {
    double rate;  ///< offset + rate is within the tolerance of offset + p for every p in the interval
    Range<double> interval;
  };

  /// No stage is smaller than `least_trials`.
  StoppingRule(double epsilon, double delta, double offset, double least_trials)
      : epsilon_(epsilon), unspent_(delta), offset_(offset), least_trials_(least_trials) {}

  /// Changes the tolerance, and the delta that is left to share out.
  void aim(double epsilon, double offset, double unspent) {
    epsilon_ = epsilon;
    offset_ = offset;
    unspent_ = unspent;
  }

  /// A stage that only serves to learn the rate. It has no share of delta, and so cannot end the run.
  [[nodiscard]] Stage survey() const;
  /// The next stage. The caller may round its trials up before drawing them.
  [[nodiscard]] Stage next() const;
  /// Spends the stage's share, and gives the result if its trials settle it.
  std::optional<Verdict> judge(const Stage& stage, const Tally& tally);

  /// The likely size of a decisive stage, once a stage has been judged.
  [[nodiscard]] double expected_trials() const;
  [[nodiscard]] const Tally& pooled() const { return pooled_; }

 private:
  [[nodiscard]] double trials_needed(double rate, double alpha) const;

  double epsilon_;
  double unspent_;
  double offset_;
  double least_trials_;
  Tally pooled_;
  double fell_short_ = 0;  // the last decisive stage that did not decide; the next is at least twice as large
};

}  // namespace dnfcount::core
