// Importance sampling between two BDDs. Let L be the probability of the lower BDD, and M that of the
// proposal, a BDD that covers the rest of the function. A trial draws an assignment from the proposal, and
// succeeds if the function holds there and the lower BDD does not. So the function's probability is L + M *
// the rate of success. How good the BDDs are decides only how many trials that takes: the error is relative
// to M, which may be a small part of the whole.
//
// A block first draws 512 plain assignments. Each lane then walks down the proposal, taking a branch in
// proportion to the probability below it, and overwrites the variables that it passes. That is a draw from
// the proposal, since the variables that a path skips are independent of it. The gates are evaluated on all
// lanes at once, and only the lanes where they hold walk the lower BDD. Lanes take turns step by step, so
// that their cache misses overlap.

#include "dnf/engines/bdd/bdd_trials.hpp"

#include <atomic>

#include "dnf/engines/costs.hpp"
#include "dnf/engines/cube_weights.hpp"
#include "gf2/bit_matrix.hpp"

namespace dnfcount::dnf {
namespace {

using core::kLanes;

/// A lane on its way down a BDD.
struct Walker {
  std::uint32_t lane;
  std::uint32_t node;
};

/// Moves the walkers by `step` until all are at leaves, and returns how many steps they took.
template <class Step>
std::uint64_t walk(std::span<Walker> walkers, core::Pacer& pacer, Step step) {
  std::uint64_t steps = 0;
  while (!walkers.empty()) {
    std::size_t kept = 0;
    for (Walker walker : walkers) {
      walker.node = step(walker);
      walkers[kept] = walker;
      kept += walker.node > WeightedBdd::kTrueNode ? 1 : 0;
    }
    steps += walkers.size();
    pacer.step(4 * walkers.size());
    walkers = walkers.first(kept);
  }
  return steps;
}

}  // namespace

BddTrials::BddTrials(const OrderedGates& ordering, WeightedBdd lower, WeightedBdd proposal,
                     core::Random random, const Resources& resources)
    : ordering_(ordering),
      resources_(resources),
      kernels_(core::kernels<GateKernels>(resources.context.isa())),
      lower_(std::move(lower)),
      proposal_(std::move(proposal)),
      node_thresholds_(proposal_.nodes().size(), 0),
      random_(random),
      block_cost_(block_cost(ordering, 0)) {
  const Distribution& distribution = ordering.prepared->distribution();
  core::Pacer pacer(resources.context.watch());
  for (const Variable variable : ordering.order.variables) {
    variable_thresholds_.push_back(
        threshold_of(distribution.probability(make_literal(variable)).to_double(),
                     distribution.probability(make_literal(variable, true)).to_double()));
    pacer.step(4);
  }
  for (std::uint32_t node = WeightedBdd::kTrueNode + 1; node < node_thresholds_.size(); ++node) {
    if (proposal_.probability(node).is_zero()) continue;
    const WeightedBdd::Decision& decision = proposal_.nodes()[node];
    const auto share = [&](bool value) {
      return (distribution.probability(make_literal(decision.variable, !value)) *
              proposal_.probability(decision.next[value ? 1 : 0]) / proposal_.probability(node))
          .to_double();
    };
    node_thresholds_[node] = threshold_of(share(true), share(false));
    pacer.step(32);
  }
}

// Each variable is decided by one threshold, which errs by 2^-52 of the branch's probability plus 2^-64.
SequentialEstimator::Meaning BddTrials::meaning() const {
  const auto variables = static_cast<double>(ordering_.order.variables.size());
  return {lower_.probability(), proposal_.probability(), variables * 0x1p-51 + kLeastSlack,
          variables * 0x1p-63};
}

double BddTrials::block_cost(const OrderedGates& ordering, double steps, std::optional<double> sweeps) {
  constexpr double kUsualSweeps = 8;
  const PreparedGates& prepared = *ordering.prepared;
  const auto variables = static_cast<double>(ordering.order.variables.size());
  const auto gates = static_cast<double>(prepared.gates().size());
  return cost::kSampleBlock + cost::draw_column(prepared.distribution().fair()) * variables +
         sweeps.value_or(prepared.loops().empty() ? 1 : kUsualSweeps) *
             (cost::kSlicedGate * gates + cost::sliced_literal(variables + gates) * prepared.input_count()) +
         cost::kWalkStep * kLanes * steps;
}

std::size_t BddTrials::column_count() const {
  return ordering_.prepared->variables() + ordering_.prepared->gates().size();
}

double BddTrials::bytes() const {
  return lower_.bytes() + proposal_.bytes() +
         8 * static_cast<double>(node_thresholds_.size() + variable_thresholds_.size());
}

core::Tally BddTrials::draw(std::uint64_t blocks, double progress) {
  const core::Random random = random_.fork(batches_++);
  const auto count = static_cast<double>(blocks);
  const unsigned workers = resources_.limits.workers(
      resources_.context, count * block_cost_, static_cast<double>(column_count() * sizeof(core::Block)));
  std::vector<core::Buffer<core::Block>> columns(workers);
  std::atomic<std::uint64_t> hits = 0;
  std::atomic<std::uint64_t> steps = 0;
  std::atomic<std::uint64_t> evaluated = 0;
  resources_.context.parallel(blocks, workers, [&](std::size_t block, unsigned worker) {
    columns[worker].resize(column_count());
    core::Pacer pacer(resources_.context.watch());
    const Effort effort = fill_columns(random.fork(block), columns[worker].data(), pacer);
    evaluated += effort.gates;
    const auto [found, walked] = walk_lower(columns[worker].data(), pacer);
    hits += found;
    steps += effort.steps + walked;
    resources_.context.watch().advance(progress);
  });
  const auto gates = static_cast<double>(ordering_.prepared->gates().size());
  block_cost_ = block_cost(ordering_, static_cast<double>(steps) / (count * kLanes),
                           static_cast<double>(evaluated) / (count * gates));
  return {static_cast<double>(hits), count * kLanes};
}

BddTrials::Effort BddTrials::fill_columns(core::Random random, core::Block* columns,
                                          core::Pacer& pacer) const {
  kernels_.draw_all(ordering_.order.variables, variable_thresholds_.data(), random, 1, columns, pacer);
  const std::uint64_t steps = walk_proposal(random.fork(0), columns, pacer);
  const PreparedGates& prepared = *ordering_.prepared;
  return {steps,
          kernels_.evaluate_all(prepared.gates(), prepared.loops(), prepared.variables(), columns, pacer)};
}

std::uint64_t BddTrials::walk_proposal(core::Random random, core::Block* columns, core::Pacer& pacer) const {
  if (proposal_.root() <= WeightedBdd::kTrueNode) return 0;
  // Neighbours in turn write to different words.
  std::array<Walker, kLanes> walkers{};
  for (std::uint32_t i = 0; i < kLanes; ++i)
    walkers[i] = {i % core::kBlockWords * 64 + i / core::kBlockWords, proposal_.root()};
  const WeightedBdd::Decision* nodes = proposal_.nodes().data();
  const std::uint64_t* thresholds = node_thresholds_.data();
  return walk(walkers, pacer, [&](Walker walker) {
    const WeightedBdd::Decision& decision = nodes[walker.node];
    const bool value = random() < thresholds[walker.node];
    gf2::set_bit(columns[decision.variable].words, walker.lane, value);
    return decision.next[value ? 1 : 0];
  });
}

std::array<std::uint64_t, 2> BddTrials::walk_lower(const core::Block* columns, core::Pacer& pacer) const {
  const Literal output = ordering_.prepared->output();
  std::array<Walker, kLanes> walkers{};
  std::size_t models = 0;
  for (std::uint32_t lane = 0; lane < kLanes; ++lane) {
    walkers[models] = {lane, lower_.root()};
    models += gf2::bit(columns[variable_of(output)].words, lane) != is_negated(output) ? 1 : 0;
  }
  if (lower_.root() <= WeightedBdd::kTrueNode)
    return {lower_.root() == WeightedBdd::kFalseNode ? models : 0, 0};
  const WeightedBdd::Decision* nodes = lower_.nodes().data();
  std::uint64_t hits = 0;
  const std::uint64_t steps = walk({walkers.data(), models}, pacer, [&](Walker walker) {
    const WeightedBdd::Decision& decision = nodes[walker.node];
    const std::uint32_t next = decision.next[gf2::bit(columns[decision.variable].words, walker.lane) ? 1 : 0];
    hits += next == WeightedBdd::kFalseNode ? 1 : 0;
    return next;
  });
  return {hits, steps};
}

}  // namespace dnfcount::dnf
