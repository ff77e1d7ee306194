#pragma once

#include <functional>

#include "core/binomial.hpp"
#include "dnf/engines/query.hpp"

namespace dnfcount::dnf {

/// Turns blocks of yes-or-no trials into bounds, for Karp-Luby sampling and for the trials between two BDDs.
class SequentialEstimator {
 public:
  /// The probability is `base` + `scale` * the trials' mean.
  struct Meaning {
    core::Wide base;
    core::Wide scale;
    double rounding;        ///< rounding may put that off by a factor 1 + this,
    double rate_error = 0;  ///< after it has put the mean off by this much
  };
  /// Draws a batch. Its number of `blocks` is a power of two, and each adds `progress` to the watch's.
  using Draw = std::function<core::Tally(std::uint64_t blocks, double progress)>;

  SequentialEstimator(Source engine, Query& query, const Meaning& meaning);

  /// How many more blocks it is likely to take to meet the tolerance. Before any are drawn, those of the
  /// first stage.
  double blocks_to_finish();
  /// The size of the next batch if the engine is not the leader. It is infinite during a stage that is sized
  /// to end the run, which only the leader may draw.
  [[nodiscard]] double next_pilot_blocks(double block_cost) const;
  [[nodiscard]] bool between_stages() const { return blocks_left_ == 0; }
  [[nodiscard]] const core::Tally& pooled() const { return pooled_; }

  /// Draws batches until it has used `blocks`, or the stage ends. Returns how many it drew.
  double draw(double blocks, bool leading, double block_cost, const Draw& batch);

 private:
  [[nodiscard]] core::Interval probabilities(const core::Range<double>& rates) const;
  void aim();
  void begin_stage(bool leading, double block_cost);
  [[nodiscard]] std::uint64_t next_batch(std::uint64_t left, double short_batch) const;
  void report();
  void end_stage();

  Source engine_;
  Query& query_;
  Meaning meaning_;
  core::StoppingRule rule_;
  core::StoppingRule::Stage stage_{};
  core::Tally tally_;   // of this stage
  core::Tally pooled_;  // of all
  std::uint64_t blocks_left_ = 0;
  double planned_blocks_ = 0;
  double short_batch_ = 0;
  double anytime_delta_ = 0;
  double expected_blocks_ = 0;
  std::optional<std::pair<double, core::Wide>> expected_for_;  // the epsilon and the offset that this is for
};

}  // namespace dnfcount::dnf
