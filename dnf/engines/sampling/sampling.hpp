#pragma once

#include <memory>
#include <optional>

#include "core/stopping_rule.hpp"
#include "dnf/engines/sampling/trials.hpp"

namespace dnfcount::dnf {

/// Bit-sliced Monte Carlo, a stage at a time, so that the planner can use its first stages as a pilot.
class Sampling {
 public:
  explicit Sampling(const Task& task);

  /// Draws the next stage, and gives the result if that settles it.
  std::optional<Estimate> step();
  /// Groups the cubes by shared literals, once, if that could repay its cost within `nanoseconds` of
  /// sampling.
  void consider_grouping(double nanoseconds);

  /// A rough guess at the probability and at the whole cost, for a small part of the cost of the first step.
  struct Forecast {
    core::Wide probability;
    double nanoseconds;
  };
  Forecast forecast();

  /// The likely cost of finishing. Before the first step, the cost of that step.
  [[nodiscard]] double predicted_nanoseconds() const;
  /// The formula's probability, as the trials so far suggest.
  [[nodiscard]] core::Wide guess() const;
  [[nodiscard]] const core::StoppingRule& rule() const { return rule_; }

 private:
  [[nodiscard]] core::Wide probability(double rate) const;
  core::Tally draw_stage(const core::StoppingRule::Stage& stage);

  const Task& task_;
  Trials trials_;
  core::StoppingRule rule_;
  std::unique_ptr<ScanPlan> plan_;
  bool grouping_tried_ = false;
  double expected_blocks_;
};

}  // namespace dnfcount::dnf
