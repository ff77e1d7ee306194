// Drawing trials. A block is 512 of them, one in each lane, with a column of bits for each variable. This
// file gives each lane its cube, runs the blocks on threads, and prices them from counts of their work.
// sampling_kernels.cpp draws the columns and scans the cubes. trials.hpp says what a trial is.

#include "dnf/engines/sampling/trials.hpp"

#include <bit>
#include <cmath>
#include <mutex>

#include "dnf/engines/costs.hpp"
#include "dnf/engines/first_test.hpp"

namespace dnfcount::dnf {
namespace {

using core::kLanes;
using core::Wide;

/// The tail has this share of the lesser of U and 1. It adds as much to the number of trials.
constexpr double kTailShare = 1.0 / 256;
constexpr std::uint64_t kLargeBatch = 128;  ///< in blocks

}  // namespace

struct Trials::Totals {
  std::uint64_t hits = 0;
  std::uint64_t runs = 0;
  SampleWork work;

  void add(const Totals& other) {
    hits += other.hits;
    runs += other.runs;
    work = work + other.work;
  }
};

Trials::Trials(const Task& task)
    : task_(task),
      kernels_(core::kernels<SamplingKernels>(task.context.isa())),
      first_test_(first_test(task.formula, task.cube_weights.cumulative())),
      workers_(task.context.threads()) {
  const CumulativeWeights& cumulative = task.cube_weights.cumulative();
  const Wide total = task.cube_weights.total();
  const std::uint64_t tail = (std::min(total, Wide(1)) * kTailShare / task.cube_weights.unit()).floor();
  head_ = cumulative.find(cumulative.prefix_sums.back() - tail - 1, 0) + 1;
  if (total > Wide(1 + kTailShare)) {
    direct_units_ = (Wide(1) / task.cube_weights.unit()).floor();
    first_unit_ = cumulative.prefix_sums[head_] - direct_units_;
  }
  const double literals =
      static_cast<double>(head_) * std::min<double>(first_test_, task.formula.cubes().mean_width());
  cost_ = {literals, std::min<double>(task.formula.variables(), literals / 8)};
  choose_drawing();
  cost_.nanoseconds *= cost::sliced_literal(cost_.variables);
  cost_.nanoseconds += cost::kSampleBlock;
}

Wide Trials::scale() const {
  return Wide::from_integer(task_.cube_weights.cumulative().prefix_sums.back() - first_unit_) *
         task_.cube_weights.unit();
}

double Trials::worker_bytes() const { return BlockMemory::bytes(task_.formula.variables()); }

core::Tally Trials::draw(const ScanPlan& plan, std::uint64_t blocks, double progress) {
  const std::uint64_t hits = run_blocks(plan, {blocks, 0, 1, blocks}, progress);
  if (!tried_out_) choose_drawing();
  return {static_cast<double>(hits), static_cast<double>(blocks) * kLanes};
}

bool Trials::can_be_lazy() const { return BlockMemory::can_be_lazy(task_.formula.variables()); }

void Trials::choose_drawing() {
  const double share = task_.cube_weights.thresholds() == nullptr ? 1.0 / 8 : 1.0 / 2;
  lazy_ = can_be_lazy() && cost_.variables < share * task_.formula.variables();
}

// Keeping the columns spares the next turn its page faults, but other engines must get their memory.
void Trials::release_workers() {
  if (static_cast<double>(workers_.size()) * worker_bytes() <= task_.limits.memory / 16) return;
  for (BlockMemory& worker : workers_) worker = BlockMemory();
}

double Trials::try_out(const ScanPlan& plan, std::uint64_t blocks) {
  lazy_ = can_be_lazy();  // to find out how many variables the plan looks at
  run_blocks(plan, {blocks, 512, 1024, 1024 * blocks}, 0);
  choose_drawing();
  tried_out_ = true;
  steady_ = 0;
  if (!lazy_) cost_.nanoseconds = block_cost(task_.formula.variables(), false);
  return cost_.nanoseconds;
}

double Trials::block_cost(double columns, bool lazy) const {
  return cost::sampled_block(cost_.runs, cost_.cubes, cost_.literals, columns, lazy,
                             task_.cube_weights.thresholds() == nullptr);
}

std::uint64_t Trials::run_blocks(const ScanPlan& plan, const Blocks& chosen, double progress) {
  const std::uint64_t count = chosen.count;
  const core::Random random = task_.random.fork(batches_++);
  const bool lazy = lazy_;
  const auto blocks = static_cast<double>(count);
  const std::uint64_t step =
      std::clamp<std::uint64_t>(static_cast<std::uint64_t>(5e4 / (cost_.nanoseconds + 1)), 1, 16);
  std::mutex mutex;

  Totals all;
  const unsigned workers = task_.workers(blocks * cost_.nanoseconds, worker_bytes());
  task_.context.parallel((count + step - 1) / step, workers, [&](std::size_t task, unsigned worker) {
    Totals own;
    // The last blocks scan furthest, so they start first.
    for (std::uint64_t i = task * step; i < std::min(count, (task + 1) * step); ++i) {
      run_block(plan, chosen.first + (count - 1 - i) * chosen.stride, chosen.batch, random.fork(i), lazy,
                workers_[worker], own);
      task_.context.watch().advance(progress);
    }
    const std::lock_guard lock(mutex);
    all.add(own);
  });

  const auto mean = [&](std::uint64_t sum) { return static_cast<double>(sum) / blocks; };
  cost_.variables = mean(all.work.variables);
  cost_.runs = mean(all.runs);
  cost_.cubes = mean(all.work.cubes);
  cost_.literals = mean(all.work.literals);
  cost_.nanoseconds = block_cost(cost_.variables, lazy);
  work_ += blocks * cost_.nanoseconds;
  if (count >= kLargeBatch) steady_ = cost_.nanoseconds;
  return all.hits;
}

void Trials::run_block(const ScanPlan& plan, std::uint64_t block, std::uint64_t blocks, core::Random random,
                       bool lazy, BlockMemory& worker, Totals& totals) const {
  const unsigned direct_lanes = assign_lanes(plan.cumulative(), block, blocks, random.fork(0), worker.runs());
  const SampleBlock sample =
      worker.prepare(plan.segments().data(), first_test_, task_.cube_weights.thresholds(),
                     task_.formula.variables(), lazy, task_.context.watch());
  core::Block survivors;
  Totals found{0, worker.runs().size(), kernels_.sample(sample, random.fork(1), survivors)};
  worker.finish(sample, found.work);
  for (unsigned w = 0; w < core::kBlockWords; ++w) {
    const unsigned direct_here = std::clamp(direct_lanes, 64 * w, 64 * w + 64) - 64 * w;
    found.hits +=
        std::popcount(survivors.words[w] ^ (direct_here == 0 ? 0 : ~std::uint64_t{0} >> (64 - direct_here)));
  }
  totals.add(found);
}

/// Draws the cube of each lane, and returns how many lanes, the first ones, are direct trials.
unsigned Trials::assign_lanes(const CumulativeWeights& cumulative, std::uint64_t block, std::uint64_t blocks,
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
  std::size_t position = direct() ? head_ : 0;
  std::uint64_t unit = unit_of(0, random());
  for (unsigned lane = 0; lane < kLanes;) {
    const bool is_direct = unit < first_unit_ + direct_units_;
    if (!is_direct) position = cumulative.find(unit, position);
    const std::uint64_t limit = cumulative.prefix_sums[is_direct ? head_ : position + 1];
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

}  // namespace dnfcount::dnf
