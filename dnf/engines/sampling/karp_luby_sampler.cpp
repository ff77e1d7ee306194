// Sampling models by Karp-Luby trials. A success of such a trial is a model drawn by weight: each model can
// succeed only under its first cube, and is drawn there with its own probability over the sum of all cubes'.
// Where that sum is above 1, plain assignments succeed more often.
//
// Counting stratifies its trials, so there neighbours have nearly the same cube, and the first successes
// would all be of the heaviest cubes. Here each trial draws its cube on its own. The scan needs the lanes
// sorted by cube, so the successes are put back into the order in which they were drawn.

#include <mutex>

#include "dnf/engines/costs.hpp"
#include "dnf/engines/factories.hpp"
#include "dnf/engines/sampling/scan_plan.hpp"
#include "gf2/bit_matrix.hpp"

namespace dnfcount::dnf {
namespace {

using core::kLanes;

class KarpLubySampler final : public Engine {
 public:
  KarpLubySampler(const Formula& formula, SampleRequest& samples, const Resources& resources,
                  core::Random random)
      : source_(formula),
        size_((formula.is_flat() ? 1 : 4) * formula.dnf_size()),
        samples_(samples),
        resources_(resources),
        rejection_(samples, resources, random) {}

  [[nodiscard]] std::string_view name() const override { return "sampling"; }

  Forecast forecast() override {
    if (formula_ == nullptr) return {.finish = cost::kCopyItem * size_, .step = cost::kCopyItem * size_};
    return {.finish = rejection_.blocks_to_finish() * block_cost_, .step = block_cost_};
  }

  double advance(const Turn& turn) override {
    if (formula_ == nullptr) {
      start();
      return cost::kCopyItem * size_;
    }
    std::mutex mutex;
    BlockTotals all;
    const auto block = [&](core::Random random, unsigned worker, std::uint64_t most) {
      BlockTotals own;
      std::vector<Assignment> assignments = run_block(random, workers_[worker], most, own);
      const std::lock_guard lock(mutex);
      all += own;
      return assignments;
    };
    const double work =
        rejection_.draw(turn.budget, block_cost_, BlockMemory::bytes(formula_->variables()), block);
    all.runs = all.blocks * (direct_ ? 1 : 4 * kLanes);  // this covers drawing and sorting the lanes' cubes
    block_cost_ = all.block_cost(BlockMemory::can_be_lazy(formula_->variables()), formula_->fair());
    return work;
  }

 private:
  /// A trial: the position of its cube in the cumulative weights, and its number in the block.
  using Ticket = std::pair<std::uint32_t, std::uint32_t>;

  void start() {
    formula_ = &source_.dnf(resources_.context.watch());
    samples_.impossible = formula_->cubes().size() == 0;
    for (; formula_->narrowest() == 0 && samples_.wanted > 0; --samples_.wanted) samples_.sink({});
    if (samples_.impossible || samples_.wanted == 0) return;
    cube_weights_ =
        std::make_unique<CubeWeights>(*formula_, CubeWeights::UnitCubes::keep, resources_.context);
    samples_.impossible = cube_weights_->cumulative().size() == 0;
    if (samples_.impossible) return;
    plan_ = std::make_unique<ScanPlan>(*formula_, cube_weights_->cumulative());
    first_test_ = first_test(*formula_, cube_weights_->cumulative());
    direct_ = cube_weights_->total() > core::Wide(1);
    block_cost_ = cost::kSampleBlock + formula_->size();
    workers_.resize(resources_.context.threads());
  }

  std::vector<Ticket> assign_lanes(core::Random random, std::vector<Run>& runs) const {
    const CumulativeWeights& cumulative = cube_weights_->cumulative();
    std::vector<Ticket> tickets;
    tickets.reserve(kLanes);
    for (std::uint32_t number = 0; number < kLanes; ++number)
      tickets.emplace_back(
          direct_ ? cumulative.size() : cumulative.find(random.below(cumulative.prefix_sums.back()), 0),
          number);
    std::sort(tickets.begin(), tickets.end());
    runs.clear();
    for (const auto& [position, number] : tickets) {
      if (runs.empty() || runs.back().position != position) {
        const Cube cube = direct_ ? Cube() : formula_->cubes()[cumulative.cube(position)];
        runs.push_back(
            {cube.data(), cube.data() + cube.size(), position, runs.empty() ? 0 : runs.back().end_lane});
      }
      ++runs.back().end_lane;
    }
    return tickets;
  }

  std::vector<Assignment> run_block(core::Random random, BlockMemory& memory, std::uint64_t most,
                                    BlockTotals& totals) const {
    const std::uint32_t variables = formula_->variables();
    core::Pacer pacer(resources_.context.watch());
    const std::vector<Ticket> tickets = assign_lanes(random.fork(0), memory.runs());
    const std::uint64_t* thresholds = cube_weights_->thresholds();
    core::Block survivors;
    const auto kernel = [&](const SampleBlock& block) {
      return core::kernels<SamplingKernels>(resources_.context.isa())
          .sample(block, random.fork(1), survivors);
    };
    totals = memory.run(plan_->segments().data(), first_test_, thresholds, variables,
                        BlockMemory::can_be_lazy(variables), pacer.watch(), kernel);

    std::vector<std::uint32_t> lanes;
    for (std::uint32_t lane = 0; lane < kLanes; ++lane) {
      if (gf2::bit(survivors.words, lane) != direct_) lanes.push_back(lane);
    }
    std::sort(lanes.begin(), lanes.end(),
              [&](std::uint32_t a, std::uint32_t b) { return tickets[a].second < tickets[b].second; });
    lanes.resize(std::min<std::uint64_t>(lanes.size(), most));
    std::vector<Assignment> assignments(lanes.size(), Assignment(lanes.empty() ? 0 : variables));
    core::Random fresh = random.fork(2);  // for the variables that the scan never looked at
    for (Variable variable = 0; variable < variables && !lanes.empty();
         ++variable, pacer.step(4 * lanes.size())) {
      const core::Block* column = memory.column(variable);
      const std::uint64_t threshold = thresholds != nullptr ? thresholds[variable] : std::uint64_t{1} << 63;
      for (std::size_t i = 0; i < lanes.size(); ++i)
        assignments[i][variable] =
            column != nullptr ? gf2::bit(column->words, lanes[i]) : fresh() < threshold;
    }
    return assignments;
  }

  const Formula& source_;
  double size_;
  SampleRequest& samples_;
  const Resources& resources_;
  Rejection rejection_;
  const Dnf* formula_ = nullptr;
  std::unique_ptr<CubeWeights> cube_weights_;
  std::unique_ptr<ScanPlan> plan_;
  std::uint32_t first_test_ = 1;
  bool direct_ = true;
  double block_cost_ = 0;
  std::vector<BlockMemory> workers_;
};

}  // namespace

std::unique_ptr<Engine> make_karp_luby_sampler(const Formula& formula, SampleRequest& samples,
                                               const Resources& resources, core::Random random) {
  return std::make_unique<KarpLubySampler>(formula, samples, resources, random);
}

}  // namespace dnfcount::dnf
