// Slopes of gates by plain trials. A block draws 512 assignments, and then flips each open variable in turn
// and sees in which lanes the top changes. That counts how often each of its literals is pivotal, whatever
// the variable's own probability. So nothing is subtracted unless the gates use both literals.
//
// Most variables are seldom pivotal and close after a block or two. Later rounds flip only the others.

#include "dnf/engines/simulation/fault_simulation.hpp"

#include "dnf/engines/costs.hpp"

namespace dnfcount::dnf {

using core::kLanes;
using core::Signed;
using core::Wide;

FaultSimulation::FaultSimulation(const WeightedCircuit& cone, DerivativeBounds& estimates,
                                 core::Random random)
    : estimates_(estimates),
      random_(random),
      circuit_(cone, estimates.resources().context),
      histories_(2 * std::size_t{cone.circuit.variables()}),
      costs_(cone.circuit.variables(), cost::kFlippedGate * 16) {
  for (Variable variable = 0; variable < cone.circuit.variables(); ++variable) {
    const auto most = [&](bool negated) {
      return Signed(Wide(circuit_.uses(make_literal(variable, negated)) ? 1 : 0), negated);
    };
    estimates.narrow_birnbaum(variable, {most(true), most(false)});
  }
}

void FaultSimulation::plan_round() {
  planned_for_ = estimates_.open().size();
  const double alpha = estimates_.delta().left() * kRoundShare / static_cast<double>(2 * planned_for_ + 1);
  forecast_ = 0;
  needed_blocks_ = 1;
  block_cost_ = circuit_.block_cost();
  core::Pacer pacer(estimates_.watch());
  for (const Variable variable : estimates_.open()) {
    pacer.step(256);
    const Literal literal = make_literal(variable);
    const bool has_both = circuit_.uses(literal) && circuit_.uses(negation(literal));
    const double width = estimates_.allowed_width(variable).to_double() * (has_both ? 0.45 : 0.9);
    const double blocks = std::max(histories_[literal].forecast(width, alpha),
                                   histories_[negation(literal)].forecast(width, alpha)) /
                          kLanes;
    needed_blocks_ = std::max(needed_blocks_, blocks);
    forecast_ += std::ceil(blocks) * costs_[variable];
    block_cost_ += costs_[variable];
  }
  forecast_ += needed_blocks_ * circuit_.block_cost();
}

Forecast FaultSimulation::forecast() {
  if (planned_for_ == 0 || 8 * estimates_.open().size() < 7 * planned_for_) plan_round();
  return {.finish = forecast_, .step = std::min(needed_blocks_, 3 * drawn_ + 2) * block_cost_};
}

double FaultSimulation::advance(const Turn& /*turn*/) {
  const std::vector<Variable> variables = estimates_.open();
  drawn_ = std::ceil(std::min(needed_blocks_, 3 * drawn_ + 2));
  RoundJudge judge(estimates_.delta(), 2 * static_cast<double>(variables.size()));
  std::vector<FaultSimulator::Pivots> found(variables.size());
  const double work = draw(variables, static_cast<std::uint64_t>(drawn_), found);
  core::Pacer pacer(estimates_.watch());
  for (std::size_t i = 0; i < variables.size(); ++i, pacer.step(4096)) {
    std::array<core::Interval, 2> pivotal{};
    std::array<Wide, 2> likeliest;
    for (const std::size_t side : {0, 1}) {
      const Literal literal = make_literal(variables[i], side == 1);
      if (!circuit_.uses(literal)) continue;
      const core::Tally tally{static_cast<double>(found[i].hits[side]), drawn_ * kLanes};
      histories_[literal].record(tally);
      pivotal[side] = judge.interval(tally, estimates_.distribution().variables());
      likeliest[side] = Wide(histories_[literal].pooled.rate());
    }
    estimates_.narrow_birnbaum(variables[i], {Signed::difference(pivotal[0].lower, pivotal[1].upper),
                                              Signed::difference(pivotal[0].upper, pivotal[1].lower)});
    // Without a hit, another engine's guess says more.
    if (!(likeliest[0] + likeliest[1]).is_zero())
      estimates_.guess_birnbaum(variables[i], Signed::difference(likeliest[0], likeliest[1]));
    costs_[variables[i]] = cost::kFlippedGate * static_cast<double>(found[i].gates) / drawn_;
  }
  estimates_.credit(Source::sampling);
  estimates_.review();
  plan_round();
  return work;
}

/// Returns the work.
double FaultSimulation::draw(std::span<const Variable> variables, std::uint64_t blocks,
                             std::vector<FaultSimulator::Pivots>& found) {
  const Resources& resources = estimates_.resources();
  const core::Random random = random_.fork(rounds_++);
  const unsigned workers = resources.limits.workers(
      resources.context, static_cast<double>(blocks) * block_cost_, circuit_.worker_bytes());
  std::vector<FaultSimulator::Scratch> scratches(workers);
  std::vector<std::vector<FaultSimulator::Pivots>> tallies(workers, found);
  resources.context.parallel(blocks, workers, [&](std::size_t block, unsigned worker) {
    circuit_.run_block(variables, random.fork(block), scratches[worker], tallies[worker]);
    estimates_.watch().advance(estimates_.progress_per_work() * block_cost_);
  });
  double work = static_cast<double>(blocks) * circuit_.block_cost();
  for (const std::vector<FaultSimulator::Pivots>& own : tallies) {
    for (std::size_t i = 0; i < found.size(); ++i) found[i] += own[i];
  }
  for (const FaultSimulator::Pivots& pivots : found)
    work += cost::kFlippedGate * static_cast<double>(pivots.gates);
  return work;
}

}  // namespace dnfcount::dnf
