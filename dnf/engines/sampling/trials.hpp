#pragma once

#include <vector>

#include "core/binomial.hpp"
#include "dnf/engines/sampling/block_memory.hpp"
#include "dnf/engines/sampling/scan_plan.hpp"
#include "dnf/engines/task.hpp"

namespace dnfcount::dnf {

/// Independent trials that succeed with the mean probability mu / scale(), mu being the lineup's probability.
///
/// A coverage trial draws a cube by its probability and an assignment that satisfies it, and succeeds if no
/// earlier cube is satisfied. Where U > 1 most of those would fail, so the head, which has nearly all the
/// mass, is sampled directly instead: such a trial draws a plain assignment, and succeeds if it satisfies a
/// cube of the head.
///
/// A batch is stratified: trial t of N takes its cube from the t-th of N equal parts of the mass. A block's
/// cubes are then close together, and it scans only as far as its last one. Only a whole batch has the right
/// mean.
class Trials {
 public:
  explicit Trials(const Task& task);

  [[nodiscard]] core::Wide scale() const;
  [[nodiscard]] bool direct() const { return direct_units_ > 0; }
  /// How many cubes lead the lineup with all but a small part of its mass.
  [[nodiscard]] std::size_t head() const { return head_; }

  /// Draws a batch. `blocks` is a power of two. `plan` keeps the head's cubes in the head.
  core::Tally draw(const ScanPlan& plan, std::uint64_t blocks, double progress);
  /// The price of a block in the last batch, or a guess before the first.
  [[nodiscard]] double nanoseconds() const { return cost_.nanoseconds; }
  /// The same for a large batch, as far as that is known. Its blocks each span fewer cubes, and so cost less.
  [[nodiscard]] double steady_nanoseconds() const { return steady_ > 0 ? steady_ : cost_.nanoseconds; }
  /// Tries `blocks`, a power of two, from all over a large batch, and returns the price of one.
  double try_out(const ScanPlan& plan, std::uint64_t blocks);
  /// The price of all blocks so far.
  [[nodiscard]] double work() const { return work_; }
  /// Frees the threads' memory, unless it is a small part of what is allowed.
  void release_workers();
  /// The most memory that one thread needs.
  [[nodiscard]] double worker_bytes() const;

 private:
  /// What a block costs, as estimated from the mean counts of its work.
  struct Price {
    double nanoseconds = 0;
    double variables = 0;
    double runs = 0;
    double cubes = 0;
    double literals = 0;
  };
  struct Totals;

  /// `count` blocks of a batch, from `first` on and `stride` apart.
  struct Blocks {
    std::uint64_t count;
    std::uint64_t first;
    std::uint64_t stride;
    std::uint64_t batch;
  };

  [[nodiscard]] bool can_be_lazy() const;
  [[nodiscard]] double block_cost(double columns, bool lazy) const;
  void choose_drawing();
  std::uint64_t run_blocks(const ScanPlan& plan, const Blocks& chosen, double progress);
  void run_block(const ScanPlan& plan, std::uint64_t block, std::uint64_t blocks, core::Random random,
                 bool lazy, BlockMemory& worker, Totals& totals) const;
  unsigned assign_lanes(const CumulativeWeights& cumulative, std::uint64_t block, std::uint64_t blocks,
                        core::Random random, std::vector<Run>& runs) const;

  const Task& task_;
  const SamplingKernels& kernels_;
  std::uint32_t first_test_;
  std::size_t head_;
  // A trial draws a unit from first_unit_ on. The first direct_units_ of these stand for direct trials.
  std::uint64_t first_unit_ = 0;
  std::uint64_t direct_units_ = 0;
  std::uint64_t batches_ = 0;
  Price cost_;
  double steady_ = 0;
  double work_ = 0;
  bool lazy_ = false;
  bool tried_out_ = false;  // small batches overstate what a block looks at, so a try-out has the last word
  std::vector<BlockMemory> workers_;
};

}  // namespace dnfcount::dnf
