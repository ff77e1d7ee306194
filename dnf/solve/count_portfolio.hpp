#pragma once

#include "dnf/engines/bdd/ordering.hpp"
#include "dnf/engines/cube_weights.hpp"
#include "dnf/solve/portfolio.hpp"
#include "dnf/solve/request.hpp"

namespace dnfcount::dnf {

/// The engines that work on the probability of one formula: the whole, or a core. To add an engine to `auto`,
/// add it here.
class CountPortfolio final : public Portfolio {
 public:
  /// The formula, the strategy and the resources must outlive this.
  CountPortfolio(const Formula& formula, const Strategy& strategy, Resources& resources, double epsilon,
                 core::Random random)
      : formula_(formula), strategy_(strategy), query_{resources, {epsilon}, random} {}

  [[nodiscard]] bool is_done() const override { return query_.bounds.settled; }
  void require_reachable() const override { static_cast<void>(query_.reachable_epsilon(slack_)); }

  [[nodiscard]] const Formula& formula() const { return formula_; }
  [[nodiscard]] Query& query() { return query_; }
  [[nodiscard]] Bounds& bounds() { return query_.bounds; }
  [[nodiscard]] const Bounds& bounds() const { return query_.bounds; }

  /// Settles the bounds if they meet the tolerance, and the method takes that for an answer.
  void check_tolerance();

  /// Computes the cubes' weights and proves the first bounds, once. That may settle the bounds.
  void weigh(CubeWeights::UnitCubes units);
  [[nodiscard]] bool is_weighed() const { return cube_weights_.has_value(); }
  /// Whether the bounds suggest that a model satisfies many cubes.
  [[nodiscard]] bool overlaps() const;

  /// Runs the strategy's one algorithm to its end, on that `share` of the delta that is left.
  void run_alone(bool paper, double share);

  // Each of these adds those of its engines that the strategy has, unless the bounds are settled.
  /// The search, bucket elimination and exact BDDs. `overlaps` is as for orderings_of.
  void add_exact_engines(bool overlaps = true);
  /// Follows add_exact_engines.
  void add_bdd_bounds();
  /// The engines that draw trials. For gates, this follows add_exact_engines.
  void add_estimators();
  /// Follows add_estimators.
  void add_guard_bounds();
  /// Plain trials on gates that have been split into cores, in case that is no gain.
  void add_monte_carlo_on_whole();

  void drop_sampling() { drop(std::exchange(sampling_, nullptr)); }
  /// Drops all engines, and the cubes' weights.
  void withdraw();

 private:
  void add_cube_estimators();
  Task task(Source source, core::Random random);
  /// A stream for one engine. Sampling's batches count up from 0 in the query's own, and these count down.
  core::Random new_stream() { return query_.random.fork(--streams_); }

  const Formula& formula_;
  const Strategy& strategy_;
  Query query_;
  std::optional<CubeWeights> cube_weights_;
  core::Interval proven_;
  double slack_ = kLeastSlack;
  std::uint64_t streams_ = 0;
  std::vector<std::weak_ptr<VariableOrdering>> orderings_;  // for bounds
  std::shared_ptr<VariableOrdering> for_trials_;            // until it is added
  bool is_network_ = false;
  const Engine* sampling_ = nullptr;
};

}  // namespace dnfcount::dnf
