#pragma once

#include <vector>

#include "dnf/engines/costs.hpp"
#include "dnf/engines/cube_weights.hpp"
#include "dnf/engines/sampling/sampling_kernels.hpp"

namespace dnfcount::dnf {

/// What it takes to group the first `heavy` cubes of `cumulative`.
struct GroupingCost {
  GroupingCost(const Dnf& formula, const CumulativeWeights& cumulative, std::size_t heavy);

  double work;
  double bytes;
};

/// The order in which trials meet the cubes. Every order gives the same success rate, at a different cost.
class ScanPlan {
 public:
  /// Scans the cubes in the order of `cumulative`. Both arguments must outlive the plan.
  ScanPlan(const Dnf& formula, const CumulativeWeights& cumulative);
  /// Groups the first `heavy` cubes under the literals that they share.
  ScanPlan(const Dnf& formula, const CumulativeWeights& cumulative, std::size_t heavy, core::Watch& watch);
  ScanPlan(const ScanPlan&) = delete;
  ScanPlan& operator=(const ScanPlan&) = delete;
  ~ScanPlan() = default;

  [[nodiscard]] const CumulativeWeights& cumulative() const { return *cumulative_; }
  [[nodiscard]] const std::vector<Segment>& segments() const { return segments_; }

 private:
  void add_plain_segment(const CubeList& cubes);

  const CumulativeWeights* cumulative_;
  CumulativeWeights regrouped_;
  CubeList guards_;
  CubeList remainders_;
  std::vector<Segment> segments_;
};

/// Counts of what some blocks of trials did. Their cost follows from these.
struct BlockTotals {
  std::uint64_t blocks = 0;
  std::uint64_t runs = 0;
  SampleWork work;
  std::uint64_t hits = 0;  ///< for the caller to count

  void operator+=(const BlockTotals& other) {
    blocks += other.blocks;
    runs += other.runs;
    hits += other.hits;
    work = {work.cubes + other.work.cubes, work.literals + other.work.literals,
            work.variables + other.work.variables};
  }
  [[nodiscard]] double mean(std::uint64_t sum) const {
    return static_cast<double>(sum) / static_cast<double>(blocks);
  }
  /// The mean cost of one of the blocks.
  [[nodiscard]] double block_cost(bool lazy, bool fair) const {
    return cost::sampled_block(mean(runs), mean(work.cubes), mean(work.literals), mean(work.variables), lazy,
                               fair);
  }
};

/// What one thread needs to run blocks of trials on flat cubes. It has cache lines of its own.
class alignas(128) BlockMemory {
 public:
  /// Whether columns may be drawn on demand. With few variables, drawing all of them costs little beside the
  /// rest of a block.
  static bool can_be_lazy(std::uint32_t variables) { return variables > 128; }
  static double bytes(std::uint32_t variables) {
    return (static_cast<double>(variables) + kSpareColumns) * (sizeof(core::Block) + sizeof(std::uint32_t));
  }

  /// The caller fills these in before run().
  std::vector<Run>& runs() { return runs_; }

  /// Calls `kernel` on a SampleBlock in this memory.
  template <class Kernel>
  BlockTotals run(const Segment* segments, std::uint32_t first_test, const std::uint64_t* thresholds,
                  std::uint32_t variables, bool lazy, core::Watch& watch, Kernel kernel) {
    columns_.resize(std::size_t{variables} + kSpareColumns);
    if (lazy && (slots_.empty() || last_slot_ >= ~variables)) {
      slots_.assign(variables, 0);
      last_slot_ = 0;
    }
    lazy_ = lazy;
    base_ = last_slot_;
    std::uint32_t* slots = lazy ? slots_.data() : nullptr;
    const SampleWork work = kernel(SampleBlock{segments, first_test, runs_.data(), thresholds, variables,
                                               columns_.data(), slots, base_, &watch});
    if (lazy) last_slot_ += static_cast<std::uint32_t>(work.variables);
    return {1, runs_.size(), work};
  }
  /// A variable's column in the last block, or null if the kernel never looked at it.
  [[nodiscard]] const core::Block* column(Variable variable) const {
    if (!lazy_) return &columns_[variable];
    return slots_[variable] > base_ ? &columns_[slots_[variable] - base_] : nullptr;
  }

 private:
  core::Buffer<core::Block> columns_;
  core::Buffer<std::uint32_t> slots_;
  std::uint32_t last_slot_ = 0;
  std::uint32_t base_ = 0;  // last_slot_ before the last block
  bool lazy_ = false;
  std::vector<Run> runs_;
};

}  // namespace dnfcount::dnf
