#pragma once

#include "core/cell_rule.hpp"
#include "dnf/engines/chains.hpp"
#include "dnf/engines/elimination/cell_models.hpp"

namespace dnfcount::dnf {

/// Counts a formula whose variables are all fair, by hashing its assignments.
class Elimination {
 public:
  explicit Elimination(const Task& task);

  /// ApproxMC2's schedule, from start to end.
  Estimate count_as_published();

  /// Chooses the threshold and the chains for the task's epsilon and delta. All that follows needs this.
  void plan();
  /// The whole cost if the probability is `guess`.
  [[nodiscard]] double predicted_nanoseconds(const core::Wide& guess) const;
  /// The memory with which it runs at that cost, with no splitting.
  [[nodiscard]] double bytes(const core::Wide& guess) const;

  /// `guess` affects the work and not the guarantee.
  void start(const core::Wide& guess);
  /// Counts the next cell, and gives the result if that was the last.
  std::optional<Estimate> step();
  [[nodiscard]] double next_nanoseconds() const;
  /// The probability, as the cells so far suggest.
  [[nodiscard]] const core::Wide& guess() const { return guess_; }

 private:
  /// The first level whose mean weight reaches `weight` if the formula has that `probability`.
  static std::int64_t level_for(double weight, const core::Wide& probability);
  /// Whether all chains at `level` together are as large as the whole space.
  [[nodiscard]] bool covers_space(std::int64_t level) const;
  Estimate count_whole_space();

  const Task& task_;
  WidthProfile profile_;
  CellScale cells_;
  core::CellRule rule_;
  CellModels models_;
  std::vector<core::Wide> estimates_;  // of the finished chains
  core::Wide guess_;
  std::int64_t first_level_ = 0;
  std::int64_t level_ = 0;  // of the next cell
};

}  // namespace dnfcount::dnf
