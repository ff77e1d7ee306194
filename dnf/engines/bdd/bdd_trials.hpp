#pragma once

#include <vector>

#include "dnf/engines/bdd/ordering.hpp"
#include "dnf/engines/bdd/weighted_bdd.hpp"
#include "dnf/engines/gate_kernels.hpp"
#include "dnf/engines/sequential_estimator.hpp"

namespace dnfcount::dnf {

/// Trials that find how much of the gap above a lower diagram a function fills.
class BddTrials {
 public:
  /// `lower` implies the layout's function, and `cover` holds wherever the function does and `lower` does
  /// not. The layout must outlive the trials.
  BddTrials(const OrderedGates& ordering, WeightedBdd lower, WeightedBdd proposal, core::Random random,
            const Resources& resources);

  [[nodiscard]] SequentialEstimator::Meaning meaning() const;
  core::Tally draw(std::uint64_t blocks, double progress);
  /// The price of a block in the last batch, or a guess before the first.
  [[nodiscard]] double block_cost() const { return block_cost_; }
  [[nodiscard]] double bytes() const;

  /// One for each variable and gate.
  [[nodiscard]] std::size_t column_count() const;
  /// Draws 512 assignments from the cover, and evaluates the gates. Returns the steps of the walks.
  std::uint64_t fill_columns(core::Random random, core::Block* columns, core::Pacer& pacer) const;

  /// The price of a block whose walks take that many `steps` for each lane.
  static double block_cost(const OrderedGates& ordering, double steps);

 private:
  struct BlockCounts {
    std::uint64_t hits = 0;
    std::uint64_t steps = 0;
  };

  BlockCounts run_block(core::Random random, core::Block* columns) const;
  std::uint64_t walk_proposal(core::Random random, core::Block* columns, core::Pacer& pacer) const;
  BlockCounts walk_lower(const core::Block* columns, core::Pacer& pacer) const;

  const OrderedGates& ordering_;
  const Resources& resources_;
  const GateKernels& kernels_;
  WeightedBdd lower_;
  WeightedBdd proposal_;
  core::Buffer<std::uint64_t> variable_thresholds_;  // by level
  core::Buffer<std::uint64_t> node_thresholds_;      // for taking the high branch of each node of the cover
  core::Random random_;
  std::uint64_t batches_ = 0;
  double block_cost_;
};

}  // namespace dnfcount::dnf
