// Slopes of gates by plain trials. A block draws 512 assignments, and then flips each open variable in turn
// and sees in which lanes the top changes. That counts how often each of its literals is pivotal, whatever
// the variable's own probability. So nothing is subtracted unless the gates use both literals.
//
// Most variables are seldom pivotal and close after a block or two. Later rounds flip only the others.

#include "dnf/engines/importance/flip_trials.hpp"

#include "dnf/engines/prices.hpp"

namespace dnfcount::dnf {

using core::kLanes;
using core::Signed;
using core::Wide;

FlipTrials::FlipTrials(const NestedFormula& cone, Study& study, core::Random random)
    : study_(study),
      random_(random),
      circuit_(cone, study.resources().context),
      histories_(2 * std::size_t{cone.circuit.variables()}),
      prices_(cone.circuit.variables(), price::kFlippedGate * 16) {
  for (Variable variable = 0; variable < cone.circuit.variables(); ++variable) {
    const auto most = [&](bool negated) {
      return Signed(Wide(circuit_.uses(make_literal(variable, negated)) ? 1 : 0), negated);
    };
    study.narrow_slope(variable, {most(true), most(false)});
  }
}

void FlipTrials::plan_round() {
  planned_for_ = study_.open().size();
  const double alpha =
      study_.resources().delta.left() * kRoundShare / static_cast<double>(2 * planned_for_ + 1);
  forecast_ = 0;
  needed_blocks_ = 1;
  block_price_ = circuit_.block_price();
  core::Pacer pacer(study_.watch());
  for (const Variable variable : study_.open()) {
    pacer.step(256);
    const Literal literal = make_literal(variable);
    const bool has_both = circuit_.uses(literal) && circuit_.uses(negation(literal));
    const double width = study_.allowed_width(variable).to_double() * (has_both ? 0.45 : 0.9);
    const double blocks = std::max(histories_[literal].forecast(width, alpha),
                                   histories_[negation(literal)].forecast(width, alpha)) /
                          kLanes;
    needed_blocks_ = std::max(needed_blocks_, blocks);
    forecast_ += std::ceil(blocks) * prices_[variable];
    block_price_ += prices_[variable];
  }
  forecast_ += needed_blocks_ * circuit_.block_price();
}

Outlook FlipTrials::outlook() {
  if (planned_for_ == 0 || 8 * study_.open().size() < 7 * planned_for_) plan_round();
  return {.finish = forecast_, .step = std::min(needed_blocks_, 3 * drawn_ + 2) * block_price_};
}

double FlipTrials::advance(const Turn& /*turn*/) {
  const std::vector<Variable> variables = study_.open();
  drawn_ = std::ceil(std::min(needed_blocks_, 3 * drawn_ + 2));
  RoundJudge judge(study_.resources().delta, 2 * static_cast<double>(variables.size()));
  std::vector<FlipCircuit::Pivots> found(variables.size());
  const double work = draw(variables, static_cast<std::uint64_t>(drawn_), found);
  core::Pacer pacer(study_.watch());
  for (std::size_t i = 0; i < variables.size(); ++i, pacer.step(4096)) {
    std::array<core::Interval, 2> pivotal{};
    std::array<Wide, 2> likeliest;
    for (const std::size_t side : {0, 1}) {
      const Literal literal = make_literal(variables[i], side == 1);
      if (!circuit_.uses(literal)) continue;
      const core::Tally tally{static_cast<double>(found[i].hits[side]), drawn_ * kLanes};
      histories_[literal].record(tally);
      pivotal[side] = judge.interval(tally, study_.distribution().variables());
      likeliest[side] = Wide(histories_[literal].pooled.rate());
    }
    study_.narrow_slope(variables[i], {Signed::difference(pivotal[0].lower, pivotal[1].upper),
                                       Signed::difference(pivotal[0].upper, pivotal[1].lower)});
    // Without a hit, another engine's guess says more.
    if (!(likeliest[0] + likeliest[1]).is_zero())
      study_.guess_slope(variables[i], Signed::difference(likeliest[0], likeliest[1]));
    prices_[variables[i]] = price::kFlippedGate * static_cast<double>(found[i].gates) / drawn_;
  }
  study_.review();
  plan_round();
  return work;
}

/// Returns the work.
double FlipTrials::draw(std::span<const Variable> variables, std::uint64_t blocks,
                        std::vector<FlipCircuit::Pivots>& found) {
  Resources& resources = study_.resources();
  const core::Random random = random_.fork(rounds_++);
  const unsigned workers = resources.allowance.workers(
      resources.context, static_cast<double>(blocks) * block_price_, circuit_.worker_bytes());
  std::vector<FlipCircuit::Scratch> scratches(workers);
  std::vector<std::vector<FlipCircuit::Pivots>> tallies(workers, found);
  resources.context.parallel(blocks, workers, [&](std::size_t block, unsigned worker) {
    circuit_.run_block(variables, random.fork(block), scratches[worker], tallies[worker]);
    study_.watch().advance(study_.progress_per_work() * block_price_);
  });
  double work = static_cast<double>(blocks) * circuit_.block_price();
  for (const std::vector<FlipCircuit::Pivots>& own : tallies) {
    for (std::size_t i = 0; i < found.size(); ++i) found[i] += own[i];
  }
  for (const FlipCircuit::Pivots& pivots : found)
    work += price::kFlippedGate * static_cast<double>(pivots.gates);
  return work;
}

}  // namespace dnfcount::dnf
