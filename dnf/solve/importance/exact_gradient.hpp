#pragma once

#include "dnf/solve/count_portfolio.hpp"
#include "dnf/solve/importance/chain_rule.hpp"
#include "dnf/solve/scheduler.hpp"

namespace dnfcount::dnf {

/// Finds a formula's exact probability and gradient.
class ExactGradient final : public Engine {
 public:
  /// The formula and the limits must outlive this.
  ExactGradient(const Formula& formula, Provenance provenance, const Request& request, const Limits& limits);

  [[nodiscard]] std::string_view name() const override { return "the exact gradient"; }
  Forecast forecast() override;
  double advance(const Turn& turn) override;
  [[nodiscard]] double bytes() const override { return race_ ? race_->scheduler.bytes() : 0; }

  /// Nothing until it has finished.
  [[nodiscard]] const std::optional<Gradient>& gradient() const { return gradient_; }
  /// After that, the probability with its fraction, if it has one.
  [[nodiscard]] Probability probability() const { return parts_.value().evaluate(probabilities_); }

 private:
  /// The exact engines on one core.
  struct Race {
    Race(const Formula& core, const Request& request, double roundings);

    Resources resources;
    Scheduler scheduler;
    CountPortfolio portfolio;
    GradientRequest gradient;
  };

  void solve_next_core();
  void finish_core(Probability probability, GradientRequest answer);
  [[nodiscard]] Provenance next_provenance() const;

  const Formula& formula_;
  Provenance provenance_;
  Request request_;
  const Limits& limits_;
  double work_ = 0;
  std::optional<Decomposition> parts_;
  std::unique_ptr<Race> race_;
  std::vector<Probability> probabilities_;  // of the cores so far
  std::vector<Gradient> gradients_;         // the same
  std::optional<Gradient> gradient_;
};

}  // namespace dnfcount::dnf
