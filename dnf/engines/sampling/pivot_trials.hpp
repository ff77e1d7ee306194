#pragma once

#include <functional>

#include "dnf/engines/derivative_bounds.hpp"
#include "dnf/engines/engine.hpp"
#include "dnf/engines/rates.hpp"
#include "dnf/engines/sampling/pivot_blocks.hpp"
#include "dnf/formula/formula.hpp"

namespace dnfcount::dnf {

/// Estimates the slopes of a flat formula, at a cost that is polynomial in its size and in 1 / epsilon.
class PivotTrials final : public Engine {
 public:
  /// `formula` is the one that the `estimates` are of, and must outlive this. Gates are multiplied out.
  PivotTrials(const Formula& formula, DerivativeBounds& estimates, core::Random random)
      : formula_(formula), size_(formula.dnf_size()), estimates_(estimates), random_(random) {}

  [[nodiscard]] std::string_view name() const override { return "sampling"; }
  Forecast forecast() override;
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

  const Formula& formula_;
  double size_;
  DerivativeBounds& estimates_;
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
