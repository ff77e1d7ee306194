#pragma once

#include <functional>

#include "dnf/engines/contender.hpp"
#include "dnf/engines/importance/pivot_blocks.hpp"
#include "dnf/engines/importance/rates.hpp"
#include "dnf/engines/importance/study.hpp"

namespace dnfcount::dnf {

/// Estimates the slopes of a flat formula, at a cost that is polynomial in its size and in 1 / epsilon.
class PivotTrials final : public Contender {
 public:
  /// `cubes` gives the study's core as a flat formula of about that `size`, which must outlive this.
  PivotTrials(std::function<const FlatFormula&()> cubes, double size, Study& study, core::Random random)
      : cubes_(std::move(cubes)), size_(size), study_(study), random_(random) {}

  [[nodiscard]] std::string_view name() const override { return "sampling"; }
  Outlook outlook() override;
  double advance(const Turn& turn) override;
  [[nodiscard]] double bytes() const override { return bytes_; }

 private:
  /// What is known of the probability that a literal is pivotal.
  struct Pivot {
    core::Interval interval;
    RateHistory history = {};
  };

  void start();
  void add_survey(std::vector<PivotOrder>& orders) const;
  std::vector<PivotOrder> plan_round();
  double draw_round(std::vector<PivotOrder> orders);
  void report(Variable variable);

  std::function<const FlatFormula&()> cubes_;
  double size_;
  Study& study_;
  core::Random random_;
  std::optional<PivotBlocks> blocks_;
  std::vector<Pivot> pivots_;  // by literal
  double typical_rate_ = 1;    // stands in for that of a literal with few trials
  double strictness_ = 1;
  std::uint64_t rounds_ = 0;
  double bytes_ = 0;
  // Of the last plan: the trials that it expects to need in all, those of its next round, and the open
  // variables.
  double forecast_ = 0;
  double next_ = 0;
  std::size_t planned_for_ = 0;
};

}  // namespace dnfcount::dnf
