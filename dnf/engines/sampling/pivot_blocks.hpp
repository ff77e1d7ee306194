#pragma once

#include <memory>
#include <vector>

#include "dnf/engines/limits.hpp"
#include "dnf/engines/sampling/block_memory.hpp"
#include "dnf/engines/sampling/occurrences.hpp"
#include "dnf/engines/sampling/pivot_kernels.hpp"
#include "dnf/engines/sampling/scan_plan.hpp"

namespace dnfcount::dnf {

/// So many trials for one literal, and how many succeeded.
struct PivotOrder {
  Literal literal;
  std::uint64_t trials;
  std::uint64_t hits = 0;
};

/// Draws the trials of pivot_trials.cpp.
class PivotBlocks {
 public:
  /// The formula has cubes, and none is empty. Trials ignore light cubes of up to `negligible` probability
  /// together.
  PivotBlocks(const Dnf& formula, const core::Wide& negligible, const Limits& limits, core::Context& context);

  [[nodiscard]] const Occurrences& occurrences() const { return occurrences_; }
  /// A literal is pivotal with this probability times the rate of its trials, less up to ignored().
  [[nodiscard]] core::Wide weight(Literal literal) const {
    return std::min(occurrences_.total(literal), core::Wide(1));
  }
  [[nodiscard]] const core::Wide& ignored() const { return ignored_; }

  /// Fills in the orders' hits, and returns the work. It adds `progress` for each unit of that.
  double draw(std::span<PivotOrder> orders, core::Random random, double progress);
  /// The price of a block of the last draw, or a guess before the first.
  [[nodiscard]] double block_cost() const { return block_cost_; }

 private:
  struct alignas(128) PivotWorker {
    BlockMemory memory;
    std::vector<Claim> claims;
  };
  /// What some blocks cost.
  struct BlockCost {
    std::uint64_t runs = 0;
    SampleWork work;
  };

  double tune(core::Random random);
  double try_out(const ScanPlan& plan, core::Random random);
  [[nodiscard]] double cost_of(const BlockCost& usage, double blocks) const;
  [[nodiscard]] Segment segment_of(Literal literal) const;
  void add_claim(const PivotOrder& order, std::uint64_t first, std::uint32_t lanes, core::Random& random,
                 PivotWorker& worker) const;
  BlockCost run_block(const ScanPlan& plan, std::uint64_t block, core::Random random, PivotWorker& worker,
                      bool counting);

  const Dnf& formula_;
  const Limits& limits_;
  core::Context& context_;
  const PivotKernels& kernels_;
  CubeWeights cube_weights_;
  Occurrences occurrences_;
  std::unique_ptr<ScanPlan> plan_;
  std::uint32_t head_ = 0;
  std::uint32_t first_test_ = 1;
  core::Wide ignored_;
  double block_cost_;
  bool lazy_ = false;
  bool tried_out_ = false;
  bool grouping_tried_ = false;
  std::vector<PivotWorker> workers_;
  // Of the draw under way.
  std::span<PivotOrder> orders_;
  std::vector<std::uint64_t> ends_;  // the trials up to each order
};

}  // namespace dnfcount::dnf
