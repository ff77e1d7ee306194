#pragma once

#include "dnf/engines/bdd/bdd_trials.hpp"
#include "dnf/engines/bdd/refinement.hpp"
#include "dnf/engines/engine.hpp"

namespace dnfcount::dnf {

/// Encloses a function between ever closer diagrams, and draws trials between them once that is cheaper.
class BddBounds final : public Engine {
 public:
  BddBounds(std::shared_ptr<VariableOrdering> ordering, Query& query, core::Random random, Priority priority)
      : ordering_(std::move(ordering)), query_(query), random_(random), priority_(priority) {}

  [[nodiscard]] std::string_view name() const override { return "the bounding diagrams"; }
  Forecast forecast() override;
  double advance(const Turn& turn) override;
  [[nodiscard]] double bytes() const override;

 private:
  /// A finished pair of diagrams.
  struct Round {
    double work;   // of all rounds up to this one
    double width;  // see Goal::width
  };
  /// Trials between the last pair.
  struct Series {
    Series(const OrderedGates& ordering, WeightedBdd lower, WeightedBdd proposal, core::Random random,
           Query& query);
    BddTrials trials;
    SequentialEstimator estimator;
  };

  double refine(double budget);
  void end_round();
  double prepare_trials();
  double draw_trials(const Turn& turn);

  [[nodiscard]] double next_round_work() const;
  [[nodiscard]] double guessed_trials_work(double width) const;
  double trials_work();
  [[nodiscard]] double extrapolated_work() const;
  bool trials_are_next();

  std::shared_ptr<VariableOrdering> ordering_;
  Query& query_;
  core::Random random_;
  Priority priority_;
  std::unique_ptr<BddRefinement> refinement_;
  bool closed_ = false;  // the bounds have met, so there is nothing to add
  std::vector<Round> rounds_;
  std::unique_ptr<Series> series_;
  double block_cost_ = 0;
};

}  // namespace dnfcount::dnf
