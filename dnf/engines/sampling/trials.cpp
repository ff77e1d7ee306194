#include "dnf/engines/sampling/trials.hpp"

#include <bit>
#include <cmath>
#include <mutex>

#include "dnf/engines/first_test.hpp"

namespace dnfcount::dnf {
namespace {

using core::kLanes;
using core::Wide;

/// The tail has this share of the lesser of U and 1. It adds as much to the number of trials.
constexpr double kTailShare = 1.0 / 256;
/// With fewer variables, drawing all of them costs little beside the rest of a block.
constexpr std::uint32_t kAlwaysEager = 128;

}  // namespace

struct Trials::Totals {
  std::uint64_t hits = 0;
  std::uint64_t runs = 0;
  SampleWork work;

  void add(const Totals& other) {
    hits += other.hits;
    runs += other.runs;
    work = {work.cubes + other.work.cubes, work.literals + other.work.literals,
            work.variables + other.work.variables};
  }
};

Trials::Trials(const Task& task)
    : task_(task),
      kernels_(core::kernels<SamplingKernels>(task.context.isa())),
      first_test_(first_test(task.formula, task.masses.lineup())),
      workers_(task.context.threads()) {
  const Lineup& lineup = task.masses.lineup();
  const Wide total = task.masses.total();
  const std::uint64_t tail = (std::min(total, Wide(1)) * kTailShare / task.masses.unit()).floor();
  head_ = lineup.find(lineup.cumulative.back() - tail - 1, 0) + 1;
  if (total > Wide(1 + kTailShare)) {
    direct_units_ = (Wide(1) / task.masses.unit()).floor();
    first_unit_ = lineup.cumulative[head_] - direct_units_;
  }
  const double literals =
      static_cast<double>(head_) * std::min<double>(first_test_, task.formula.cubes().mean_width());
  price_ = {literals, std::min<double>(task.formula.variables(), literals / 8)};
}

Wide Trials::scale() const {
  return Wide::from_integer(task_.masses.lineup().cumulative.back() - first_unit_) * task_.masses.unit();
}

double Trials::worker_bytes() const { return (task_.formula.variables() + 1.0) * (sizeof(core::Block) + 8); }

core::Tally Trials::draw(const ScanPlan& plan, std::uint64_t blocks, double progress) {
  return {static_cast<double>(run_blocks(plan, blocks, 1, progress)), static_cast<double>(blocks) * kLanes};
}

double Trials::try_out(const ScanPlan& plan) {
  price_.variables = 0;  // lazy drawing finds out how many variables the plan looks at
  run_blocks(plan, 4, 1024, 0);
  return price_.nanoseconds;
}

std::uint64_t Trials::run_blocks(const ScanPlan& plan, std::uint64_t count, std::uint64_t stride,
                                 double progress) {
  const core::Random random = task_.random.fork(batches_++);
  const double variables = task_.formula.variables();
  const bool fair = task_.masses.thresholds() == nullptr;
  const bool lazy = variables > kAlwaysEager && price_.variables < variables / (fair ? 8 : 2);
  const auto blocks = static_cast<double>(count);
  const std::uint64_t step =
      std::clamp<std::uint64_t>(static_cast<std::uint64_t>(5e4 / (price_.nanoseconds + 1)), 1, 16);
  std::mutex mutex;
  Totals all;
  const unsigned workers = task_.workers(blocks * price_.nanoseconds, worker_bytes());
  task_.context.parallel((count + step - 1) / step, workers, [&](std::size_t task, unsigned worker) {
    Totals own;
    // The last blocks scan furthest, so they start first.
    for (std::uint64_t i = task * step; i < std::min(count, (task + 1) * step); ++i) {
      run_block(plan, (count - 1 - i) * stride + stride / 2, count * stride, random.fork(i), lazy,
                workers_[worker], own);
      task_.context.watch().advance(progress);
    }
    const std::lock_guard lock(mutex);
    all.add(own);
  });

  // Nanoseconds on the machine of docs/performance.md. Only their ratios to the other engines' prices matter.
  const auto mean = [&](std::uint64_t sum) { return static_cast<double>(sum) / blocks; };
  price_.variables = mean(all.work.variables);
  const double column_bytes = price_.variables * sizeof(core::Block);
  const double literal = (column_bytes < 48e3 ? 0.45 : column_bytes < 1e6 ? 0.6 : 1.2) * (lazy ? 1.5 : 1);
  const double variable = (fair ? 1.5 : 20) + (lazy ? 5 : 0);
  price_.nanoseconds = 500 + 10 * mean(all.runs) + mean(all.work.cubes) + literal * mean(all.work.literals) +
                       variable * price_.variables;
  return all.hits;
}

void Trials::run_block(const ScanPlan& plan, std::uint64_t block, std::uint64_t blocks, core::Random random,
                       bool lazy, Worker& worker, Totals& totals) const {
  const std::uint32_t variables = task_.formula.variables();
  worker.columns.resize(std::size_t{variables} + 1);
  if (lazy && worker.slots.empty()) {
    worker.slots.assign(worker.columns.size(), 0);
    worker.drawn.resize(worker.columns.size());
  }
  const unsigned direct_lanes = assign_lanes(plan.lineup(), block, blocks, random.fork(0), worker.runs);
  const SampleBlock sample{plan.segments().data(),
                           first_test_,
                           worker.runs.data(),
                           task_.masses.thresholds(),
                           variables,
                           worker.columns.data(),
                           lazy ? worker.slots.data() : nullptr,
                           worker.drawn.data(),
                           &task_.context.watch()};
  core::Block survivors;
  Totals found{0, worker.runs.size(), kernels_.sample(sample, random.fork(1), survivors)};
  for (unsigned w = 0; w < core::kBlockWords; ++w) {
    const unsigned direct_here = std::clamp(direct_lanes, 64 * w, 64 * w + 64) - 64 * w;
    found.hits +=
        std::popcount(survivors.words[w] ^ (direct_here == 0 ? 0 : ~std::uint64_t{0} >> (64 - direct_here)));
  }
  totals.add(found);
}

/// Draws the cube of each lane, and returns how many lanes, the first ones, are direct trials.
unsigned Trials::assign_lanes(const Lineup& lineup, std::uint64_t block, std::uint64_t blocks,
                              core::Random random, std::vector<Run>& runs) const {
  const int bits = std::countr_zero(blocks) + static_cast<int>(core::kLaneBits);
  const std::uint64_t span = lineup.cumulative.back() - first_unit_;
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
    if (!is_direct) position = lineup.find(unit, position);
    const std::uint64_t limit = lineup.cumulative[is_direct ? head_ : position + 1];
    if (last_unit < limit) lane = kLanes - 1;
    while (++lane < kLanes && (unit = unit_of(lane, random())) < limit) {
    }
    const Cube cube = is_direct ? Cube() : task_.formula.cubes()[lineup.cube(position)];
    runs.push_back({cube.data(), cube.data() + cube.size(), static_cast<std::uint32_t>(position), lane});
    if (is_direct) direct_lanes = lane;
  }
  return direct_lanes;
}

}  // namespace dnfcount::dnf
