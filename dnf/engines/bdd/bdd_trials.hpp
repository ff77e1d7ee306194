#pragma once

#include "dnf/engines/bdd/ordering.hpp"
#include "dnf/engines/bdd/weighted_bdd.hpp"
#include "dnf/engines/gate_kernels.hpp"
#include "dnf/engines/sequential_estimator.hpp"

namespace dnfcount::dnf {

/// Trials that find how much of the gap above a lower BDD a function fills.
class BddTrials {
 public:
  /// `lower` implies the function of the gates. Trials draw from `proposal`, which holds wherever the
  /// function does and `lower` does not. `ordering` must outlive the trials.
  BddTrials(const OrderedGates& ordering, WeightedBdd lower, WeightedBdd proposal, core::Random random,
            const Resources& resources);

  [[nodiscard]] SequentialEstimator::Meaning meaning() const;
  core::Tally draw(std::uint64_t blocks, double progress);
  /// The cost of a block in the last batch, or a guess before the first.
  [[nodiscard]] double block_cost() const { return block_cost_; }
  [[nodiscard]] double bytes() const;

  /// A block has a column for each variable and gate.
  [[nodiscard]] std::size_t column_count() const;
  /// The steps of a block's walks, and how many gates it evaluated.
  struct Effort {
    std::uint64_t steps;
    std::uint64_t gates;
  };
  /// Draws 512 assignments from the proposal, and evaluates the gates.
  Effort fill_columns(core::Random random, core::Block* columns, core::Pacer& pacer) const;

  /// The cost of a block whose walks take that many `steps` for each lane, and which evaluates each gate
  /// `sweeps` times on average. That is guessed if it is not given.
  static double block_cost(const OrderedGates& ordering, double steps,
                           std::optional<double> sweeps = std::nullopt);

 private:
  std::uint64_t walk_proposal(core::Random random, core::Block* columns, core::Pacer& pacer) const;
  /// Returns the hits, and the steps of the walks.
  std::array<std::uint64_t, 2> walk_lower(const core::Block* columns, core::Pacer& pacer) const;

  const OrderedGates& ordering_;
  const Resources& resources_;
  const GateKernels& kernels_;
  WeightedBdd lower_;
  WeightedBdd proposal_;
  core::Buffer<std::uint64_t> variable_thresholds_;  // by level
  core::Buffer<std::uint64_t> node_thresholds_;  // for taking the high branch of each node of the proposal
  core::Random random_;
  std::uint64_t batches_ = 0;
  double block_cost_;
};

}  // namespace dnfcount::dnf
