// Sampling (Karp and Luby, 1983), 512 trials at a time. A trial picks a cube by its probability and an
// assignment that satisfies it, and succeeds if no earlier cube is satisfied too. Each model is thereby
// credited to one cube, so the formula's probability is the sum of the cubes' probabilities times the rate of
// success, and that rate is at least 1 / m however rare the models are.
//
// The class Trials draws the blocks, and a SequentialEstimator decides how many. The engine forecasts the
// cost, and regroups the cubes under shared literals when the run is long enough to repay that.
//
// A block has a trial in each lane, and a column of bits for each variable. This file gives each lane its
// cube, and runs the blocks on threads. sampling_kernels.cpp draws the columns and scans the cubes.

#include <bit>
#include <memory>
#include <mutex>
#include <vector>

#include "dnf/engines/factories.hpp"
#include "dnf/engines/sampling/scan_plan.hpp"
#include "dnf/engines/sequential_estimator.hpp"

namespace dnfcount::dnf {
namespace {

using core::kLanes;
using core::Wide;

/// The last cubes in the order of weight are called light. They weigh at most this share of min(U, 1), where
/// U is the sum of the cubes' probabilities, and add about that share to the number of trials.
constexpr double kTailShare = 1.0 / 256;
constexpr std::uint64_t kLargeBatch = 128;  ///< in blocks

/// Independent trials that succeed with the mean probability mu / scale(), for the mu of CubeWeights.
///
/// A coverage trial draws a cube by its probability and an assignment that satisfies it, and succeeds if no
/// earlier cube is satisfied. Where U > 1 most of those would fail, so the heavy cubes, which have nearly all
/// the weight, are sampled directly instead: such a trial draws a plain assignment, and succeeds if it
/// satisfies one of them.
///
/// A batch is stratified: trial t of N takes its cube from the t-th of N equal parts of the weight. A block's
/// cubes are then close together, and it scans only as far as its last one. Only a whole batch has the right
/// mean.
class Trials {
 public:
  explicit Trials(const Task& task)
      : task_(task),
        kernels_(core::kernels<SamplingKernels>(task.context.isa())),
        first_test_(first_test(task.formula, task.cube_weights.cumulative())),
        workers_(task.context.threads()) {
    const CumulativeWeights& cumulative = task.cube_weights.cumulative();
    const Wide total = task.cube_weights.total();
    const std::uint64_t tail = (std::min(total, Wide(1)) * kTailShare / task.cube_weights.unit()).floor();
    heavy_ = cumulative.find(cumulative.prefix_sums.back() - tail - 1, 0) + 1;
    if (total > Wide(1 + kTailShare)) {
      direct_units_ = (Wide(1) / task.cube_weights.unit()).floor();
      first_unit_ = cumulative.prefix_sums[heavy_] - direct_units_;
    }
    const double literals =
        static_cast<double>(heavy_) * std::min<double>(first_test_, task.formula.cubes().mean_width());
    const double columns = std::min<double>(task.formula.variables(), literals / 8);
    choose_drawing(columns);
    block_cost_ = literals * cost::sliced_literal(columns) + cost::kSampleBlock;
  }

  [[nodiscard]] core::Wide scale() const {
    return Wide::from_integer(task_.cube_weights.cumulative().prefix_sums.back() - first_unit_) *
           task_.cube_weights.unit();
  }

  [[nodiscard]] bool direct() const { return direct_units_ > 0; }
  /// The number of heavy cubes, which come first and have all but a small part of the weight.
  [[nodiscard]] std::size_t heavy() const { return heavy_; }

  /// Draws a batch. `blocks` is a power of two. `plan` keeps the heavy cubes before the others.
  core::Tally draw(const ScanPlan& plan, std::uint64_t blocks, double progress) {
    run_blocks(plan, blocks, 1, progress);
    if (!tried_out_) choose_drawing(last_.mean(last_.work.variables));
    return {static_cast<double>(last_.hits), static_cast<double>(blocks) * kLanes};
  }

  /// The cost of a block in the last batch, or a guess before the first.
  [[nodiscard]] double block_cost() const { return block_cost_; }
  /// The same for a large batch, as far as that is known. Its blocks each span fewer cubes, and so cost less.
  [[nodiscard]] double steady_block_cost() const { return steady_ > 0 ? steady_ : block_cost_; }

  /// Tries `blocks`, a power of two, from all over a large batch, and returns the cost of one.
  double try_out(const ScanPlan& plan, std::uint64_t blocks) {
    lazy_ = can_be_lazy_;  // to find out how many variables the plan looks at
    run_blocks(plan, blocks, 1024, 0);
    choose_drawing(last_.mean(last_.work.variables));
    tried_out_ = true;
    steady_ = 0;
    if (!lazy_) last_.work.variables = blocks * task_.formula.variables();
    return block_cost_ = last_.block_cost(lazy_, task_.cube_weights.thresholds() == nullptr);
  }

  /// The cost of all blocks so far.
  [[nodiscard]] double work() const { return work_; }

  /// Frees the threads' memory, unless it is a small part of what is allowed.
  /// Keeping the columns spares the next turn its page faults, but other engines must get their memory.
  void release_workers() {
    if (static_cast<double>(workers_.size()) * worker_bytes() <= task_.limits.memory / 16) return;
    for (BlockMemory& worker : workers_) worker = BlockMemory();
  }

  /// The most memory that one thread needs.
  [[nodiscard]] double worker_bytes() const { return BlockMemory::bytes(task_.formula.variables()); }

 private:
  /// Columns are drawn on demand if a block looks at few enough `columns`.
  void choose_drawing(double columns) {
    const double share = task_.cube_weights.thresholds() == nullptr ? 1.0 / 8 : 1.0 / 2;
    lazy_ = can_be_lazy_ && columns < share * task_.formula.variables();
  }

  /// Runs `count` blocks that are `stride` apart in their batch, and leaves their totals in last_.
  void run_blocks(const ScanPlan& plan, std::uint64_t count, std::uint64_t stride, double progress) {
    const core::Random random = task_.random.fork(batches_++);
    const auto blocks = static_cast<double>(count);
    const std::uint64_t step =
        std::clamp<std::uint64_t>(static_cast<std::uint64_t>(5e4 / (block_cost_ + 1)), 1, 16);
    std::mutex mutex;

    last_ = {};
    const unsigned workers = task_.workers(blocks * block_cost_, worker_bytes());
    task_.context.parallel((count + step - 1) / step, workers, [&](std::size_t task, unsigned worker) {
      BlockTotals own;
      // The last blocks scan furthest, so they start first.
      for (std::uint64_t i = task * step; i < std::min(count, (task + 1) * step); ++i) {
        own += run_block(plan, stride / 2 + (count - 1 - i) * stride, count * stride, random.fork(i),
                         workers_[worker]);
        task_.context.watch().advance(progress);
      }
      const std::lock_guard lock(mutex);
      last_ += own;
    });

    block_cost_ = last_.block_cost(lazy_, task_.cube_weights.thresholds() == nullptr);
    work_ += blocks * block_cost_;
    if (count >= kLargeBatch) steady_ = block_cost_;
  }

  BlockTotals run_block(const ScanPlan& plan, std::uint64_t block, std::uint64_t blocks, core::Random random,
                        BlockMemory& worker) const {
    const unsigned direct_lanes =
        assign_lanes(plan.cumulative(), block, blocks, random.fork(0), worker.runs());
    core::Block survivors;
    const auto kernel = [&](const SampleBlock& sample) {
      return kernels_.sample(sample, random.fork(1), survivors);
    };
    BlockTotals totals = worker.run(plan.segments().data(), first_test_, task_.cube_weights.thresholds(),
                                    task_.formula.variables(), lazy_, task_.context.watch(), kernel);
    // A coverage trial succeeds if its lane survives, and a direct trial if its lane does not. So the direct
    // lanes, which come first, are inverted.
    for (unsigned w = 0; w < core::kBlockWords; ++w) {
      const unsigned direct_here = std::clamp(direct_lanes, 64 * w, 64 * w + 64) - 64 * w;
      totals.hits += std::popcount(survivors.words[w] ^
                                   (direct_here == 0 ? 0 : ~std::uint64_t{0} >> (64 - direct_here)));
    }
    return totals;
  }

  /// Draws the cube of each lane, and returns how many lanes, the first ones, are direct trials.
  unsigned assign_lanes(const CumulativeWeights& cumulative, std::uint64_t block, std::uint64_t blocks,
                        core::Random random, std::vector<Run>& runs) const {
    const int bits = std::countr_zero(blocks) + static_cast<int>(core::kLaneBits);
    const std::uint64_t span = cumulative.prefix_sums.back() - first_unit_;
    const auto unit_of = [&](unsigned lane, std::uint64_t word) {
      const std::uint64_t fraction = (block * kLanes + lane) << (64 - bits) | word >> bits;
      return first_unit_ + static_cast<std::uint64_t>(static_cast<__uint128_t>(fraction) * span >> 64);
    };
    const std::uint64_t last_unit = unit_of(kLanes - 1, ~std::uint64_t{0});
    runs.clear();
    unsigned direct_lanes = 0;
    std::size_t position = direct() ? heavy_ : 0;
    std::uint64_t unit = unit_of(0, random());
    for (unsigned lane = 0; lane < kLanes;) {
      const bool is_direct = unit < first_unit_ + direct_units_;
      if (!is_direct) position = cumulative.find(unit, position);
      const std::uint64_t limit = cumulative.prefix_sums[is_direct ? heavy_ : position + 1];
      if (last_unit < limit) lane = kLanes - 1;
      while (++lane < kLanes && (unit = unit_of(lane, random())) < limit) {
      }
      runs.push_back({nullptr, nullptr, static_cast<std::uint32_t>(position), lane});
      if (is_direct) direct_lanes = lane;
    }
    // In a loop of its own, whose cache misses overlap.
    for (Run& run : std::span(runs).subspan(direct_lanes > 0 ? 1 : 0)) {
      const Cube cube = task_.formula.cubes()[cumulative.cube(run.position)];
      run.begin = cube.data();
      run.end = cube.data() + cube.size();
      __builtin_prefetch(run.begin);
      __builtin_prefetch(run.end - 1);
    }
    return direct_lanes;
  }

  const Task& task_;
  const SamplingKernels& kernels_;
  std::uint32_t first_test_;
  std::size_t heavy_;
  // A trial draws a unit from first_unit_ on. The first direct_units_ of these stand for direct trials.
  std::uint64_t first_unit_ = 0;
  std::uint64_t direct_units_ = 0;
  std::uint64_t batches_ = 0;
  BlockTotals last_;  // of the last batch or try-out
  double block_cost_ = 0;
  double steady_ = 0;
  double work_ = 0;
  bool can_be_lazy_ = BlockMemory::can_be_lazy(task_.formula.variables());
  bool lazy_ = false;
  bool tried_out_ = false;  // small batches overstate what a block looks at, so a try-out has the last word
  std::vector<BlockMemory> workers_;
};

/// The cubes are grouped only if the rest of the run would cost this many times as much as grouping them.
/// Grouping seldom makes a block more than a few times cheaper, so a shorter run would not repay it.
constexpr double kLeastGain = 2.5;

class Sampling final : public Engine {
 public:
  Sampling(const Task& task, Query& query)
      : task_(task),
        trials_(task_),
        estimator_(
            task.source, query,
            {task.cube_weights.of_unit_cubes(), task.cube_weights.rest() * trials_.scale(), task.slack}),
        plan_(std::make_unique<ScanPlan>(task.formula, task.cube_weights.cumulative())),
        grouping_(task.formula, task.cube_weights.cumulative(), trials_.heavy()) {
    task.limits.say("sampling: ", trials_.direct() ? "direct" : "coverage", " trials; ", trials_.heavy(),
                    " of ", task.formula.cubes().size(), " cubes have nearly all the mass");
  }

  [[nodiscard]] std::string_view name() const override { return name_of(task_.source); }

  Forecast forecast() override {
    const double cost = trials_.block_cost();
    if (grouping_is_due())
      return {.finish = finishing_work(), .step = grouping_.work, .priority = Priority::medium};
    return {.finish = finishing_work(), .step = estimator_.next_pilot_blocks(cost) * cost};
  }

  double advance(const Turn& turn) override {
    const double before = trials_.work();
    double work = 0;
    if (grouping_is_due()) {
      work = try_grouping();
    } else {
      estimator_.draw(
          turn.budget / trials_.block_cost(), turn.leading, trials_.block_cost(),
          [&](std::uint64_t blocks, double progress) { return trials_.draw(*plan_, blocks, progress); });
    }
    trials_.release_workers();
    return work + trials_.work() - before;
  }

  [[nodiscard]] double bytes() const override { return grouped_ ? grouping_.bytes : 0; }

 private:
  double finishing_work() { return estimator_.blocks_to_finish() * trials_.steady_block_cost(); }

  bool grouping_is_due() {
    return !grouping_tried_ && estimator_.between_stages() && estimator_.pooled().trials > tried_out_at_ &&
           finishing_work() >= kLeastGain * grouping_.work &&
           grouping_.bytes + trials_.worker_bytes() <= task_.limits.memory / 2;
  }

  /// Returns the work of grouping, besides the blocks that it tries out.
  double try_grouping() {
    const double plain = trials_.try_out(*plan_, 4);
    tried_out_at_ = estimator_.pooled().trials;
    if (finishing_work() < kLeastGain * grouping_.work) return 0;
    grouping_tried_ = true;
    auto grouped = std::make_unique<ScanPlan>(task_.formula, task_.cube_weights.cumulative(), trials_.heavy(),
                                              task_.context.watch());
    const double factored = trials_.try_out(*grouped, estimator_.blocks_to_finish() > 2048 ? 32 : 8);
    task_.limits.say("sampling: ", grouped->segments().size(), " groups of cubes take a block from ",
                     core::rounded(plain / 1e3, 3), " to ", core::rounded(factored / 1e3, 3),
                     " microseconds");
    grouped_ = factored < plain;
    if (grouped_) {
      plan_ = std::move(grouped);
    } else {
      trials_.try_out(*plan_, 4);
    }
    return grouping_.work;
  }

  Task task_;
  Trials trials_;
  SequentialEstimator estimator_;
  std::unique_ptr<ScanPlan> plan_;
  GroupingCost grouping_;
  bool grouping_tried_ = false;
  bool grouped_ = false;
  double tried_out_at_ = 0;  // the trials that had been drawn when the plain plan was last tried out
};

}  // namespace

std::unique_ptr<Engine> make_sampling(const Task& task, Query& query) {
  return std::make_unique<Sampling>(task, query);
}

}  // namespace dnfcount::dnf
