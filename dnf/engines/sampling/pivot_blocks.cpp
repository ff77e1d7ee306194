// The trials of all orders stand in a row, and every 512 of them are a block. Those of one literal are
// stratified as in sampling: trial t of N takes its cube from the t-th of N equal parts of the literal's
// mass.

#include "dnf/engines/sampling/pivot_blocks.hpp"

#include <mutex>

#include "dnf/engines/costs.hpp"
#include "dnf/engines/first_test.hpp"
#include "gf2/bit_matrix.hpp"

namespace dnfcount::dnf {

using core::kLanes;
using core::Wide;

PivotBlocks::PivotBlocks(const Dnf& formula, const Wide& negligible, const Limits& limits,
                         core::Context& context)
    : formula_(formula),
      limits_(limits),
      context_(context),
      kernels_(core::kernels<PivotKernels>(context.isa())),
      cube_weights_(formula, CubeWeights::Units::keep, context),
      occurrences_(formula, cube_weights_.cumulative(), context),
      plan_(std::make_unique<ScanPlan>(formula, cube_weights_.cumulative())),
      block_cost_(cost::kSampleBlock + formula.size()),
      workers_(context.threads()) {
  const CumulativeWeights& cumulative = cube_weights_.cumulative();
  if (cumulative.size() == 0) return;  // every cube is impossible
  first_test_ = first_test(formula, cumulative);
  const std::uint64_t all = cumulative.prefix_sums.back();
  const std::uint64_t tail = (std::min(negligible, cube_weights_.total() / 2) / cube_weights_.unit()).floor();
  head_ = static_cast<std::uint32_t>(cumulative.find(all - tail - 1, 0) + 1);
  // Each cube is rounded down by less than a unit, and by far less than the factor here before that.
  ignored_ = Wide::from_integer(all - cumulative.prefix_sums[head_] + formula.cubes().size()) *
             cube_weights_.unit() * (1 + 0x1p-16);
}

double PivotBlocks::draw(std::span<PivotOrder> orders, core::Random random, double progress) {
  orders_ = orders;
  ends_.assign(1, 0);
  for (const PivotOrder& order : orders) ends_.push_back(ends_.back() + order.trials);
  const std::uint64_t count = (ends_.back() + kLanes - 1) / kLanes;
  if (count == 0) return 0;
  const double tuning = tune(random.fork(~std::uint64_t{0}));
  const auto blocks = static_cast<double>(count);
  const unsigned workers =
      limits_.workers(context_, blocks * block_cost_, BlockMemory::bytes(formula_.variables()));
  std::mutex mutex;
  BlockCost all;
  context_.parallel(count, workers, [&](std::size_t block, unsigned worker) {
    const BlockCost own = run_block(*plan_, block, random.fork(block), workers_[worker], true);
    context_.watch().advance(progress * block_cost_);
    const std::lock_guard lock(mutex);
    all = {all.runs + own.runs, all.work + own.work};
  });
  block_cost_ = cost_of(all, blocks);
  return tuning + blocks * block_cost_;
}

double PivotBlocks::cost_of(const BlockCost& usage, double blocks) const {
  const auto mean = [&](std::uint64_t sum) { return static_cast<double>(sum) / blocks; };
  return cost::sampled_block(2 * mean(usage.runs), mean(usage.work.cubes), mean(usage.work.literals),
                             mean(usage.work.variables), lazy_, cube_weights_.thresholds() == nullptr);
}

/// Chooses how to draw the columns, and groups the cubes if the draw is long enough to repay that. Returns
/// the work.
double PivotBlocks::tune(core::Random random) {
  double work = 0;
  if (!std::exchange(tried_out_, true)) work += block_cost_ = try_out(*plan_, random);
  const GroupingCost cost(formula_, cube_weights_.cumulative(), head_);
  const double ahead = static_cast<double>(ends_.back()) / kLanes * block_cost_;
  if (grouping_tried_ || head_ == 0 || ahead < 2 * cost.work || cost.bytes > limits_.memory / 4) return work;
  grouping_tried_ = true;
  auto grouped = std::make_unique<ScanPlan>(formula_, cube_weights_.cumulative(), head_, context_.watch());
  const double plain = try_out(*plan_, random);
  const bool plain_is_lazy = lazy_;
  block_cost_ = try_out(*grouped, random);
  if (block_cost_ < plain) {
    plan_ = std::move(grouped);
  } else {
    lazy_ = plain_is_lazy;
    block_cost_ = plain;
  }
  return work + cost.work;
}

/// Runs a few blocks from all over the draw, counts no hits, and returns the price of one.
double PivotBlocks::try_out(const ScanPlan& plan, core::Random random) {
  const std::uint64_t count = (ends_.back() + kLanes - 1) / kLanes;
  const std::uint64_t tried = std::min<std::uint64_t>(4, count / 16 + 1);
  lazy_ = BlockMemory::can_be_lazy(formula_.variables());
  BlockCost all;
  for (std::uint64_t i = 0; i < tried; ++i) {
    const BlockCost own =
        run_block(plan, count * (2 * i + 1) / (2 * tried), random.fork(i), workers_[0], false);
    all = {all.runs + own.runs, all.work + own.work};
  }
  const auto blocks = static_cast<double>(tried);
  const double lazily = cost_of(all, blocks);
  lazy_ = false;
  all.work.variables = tried * formula_.variables();
  const double eagerly = cost_of(all, blocks);
  lazy_ = lazily < eagerly;
  return std::min(lazily, eagerly);
}

Segment PivotBlocks::segment_of(Literal literal) const {
  const std::span<const std::uint32_t> cubes = occurrences_.cubes(literal);
  return {nullptr,
          0,
          static_cast<std::uint32_t>(cubes.size()),
          formula_.cubes().literals.data(),
          formula_.cubes().starts.data(),
          cubes.data(),
          0};
}

/// Gives the next `lanes` to the order's trials from number `first` on.
void PivotBlocks::add_claim(const PivotOrder& order, std::uint64_t first, std::uint32_t lanes,
                            core::Random& random, PivotWorker& worker) const {
  std::vector<Run>& runs = worker.memory.runs();
  const std::uint32_t begin = runs.empty() ? 0 : runs.back().end_lane;
  const Segment own = segment_of(order.literal);
  const bool direct = occurrences_.total(order.literal) > Wide(1);
  worker.claims.push_back({order.literal, begin + lanes, static_cast<std::uint32_t>(runs.size()), direct, own,
                           segment_of(negation(order.literal))});
  if (direct) return runs.push_back({&order.literal, &order.literal + 1, own.end, begin + lanes});
  const std::span<const double> prefix_sums = occurrences_.prefix_sums(order.literal);
  const double stratum = prefix_sums.back() / static_cast<double>(order.trials);
  auto chosen = prefix_sums.begin();
  for (std::uint32_t lane = 0; lane < lanes; ++lane) {
    const double point =
        (static_cast<double>(first + lane) + static_cast<double>(random() >> 11) * 0x1p-53) * stratum;
    if (lane == 0 || point >= *chosen) {
      chosen = std::upper_bound(chosen, prefix_sums.end() - 1, point);
      const auto position = static_cast<std::uint32_t>(chosen - prefix_sums.begin());
      const Cube cube = formula_.cubes()[own.order[position]];
      runs.push_back({cube.data(), cube.data() + cube.size(), position, 0});
    }
    runs.back().end_lane = begin + lane + 1;
  }
}

PivotBlocks::BlockCost PivotBlocks::run_block(const ScanPlan& plan, std::uint64_t block, core::Random random,
                                              PivotWorker& worker, bool counting) {
  const std::uint64_t begin = block * kLanes;
  const std::uint64_t end = std::min(begin + kLanes, ends_.back());
  const auto first =
      static_cast<std::size_t>(std::upper_bound(ends_.begin(), ends_.end(), begin) - ends_.begin() - 1);
  worker.claims.clear();
  worker.memory.runs().clear();
  core::Random choices = random.fork(0);
  for (std::size_t i = first; ends_[i] < end; ++i) {
    const std::uint64_t from = std::max(ends_[i], begin);
    add_claim(orders_[i], from - ends_[i], static_cast<std::uint32_t>(std::min(ends_[i + 1], end) - from),
              choices, worker);
  }
  if (end - begin < kLanes) worker.memory.runs().push_back({nullptr, nullptr, 0, kLanes});
  const SampleBlock sample =
      worker.memory.prepare(plan.segments().data(), first_test_, cube_weights_.thresholds(),
                            formula_.variables(), lazy_, context_.watch());
  core::Block hits;
  const SampleWork work =
      kernels_.pivot(sample, worker.claims.data(), worker.claims.size(), head_, random.fork(1), hits);
  worker.memory.finish(sample, work);
  std::uint32_t lane = 0;
  for (std::size_t i = 0; counting && i < worker.claims.size(); ++i) {
    std::uint64_t found = 0;
    for (; lane < worker.claims[i].end_lane; ++lane) found += gf2::bit(hits.words, lane) ? 1 : 0;
    __atomic_fetch_add(&orders_[first + i].hits, found, __ATOMIC_RELAXED);
  }
  return {worker.memory.runs().size(), work};
}

}  // namespace dnfcount::dnf
