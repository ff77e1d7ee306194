// The sequences of an event tree are made of the same few systems, and agree on long runs of them. In one
// forest, each system's diagram is built once, and a run's conjunction is found again in the forest's memos.
// Each node is weighed once, too. So a target costs only what is new in it.

#include "dnf/engines/bdd/shared_bdd.hpp"

#include "dnf/engines/bdd/gate_orders.hpp"
#include "dnf/engines/bdd/weighted_bdd.hpp"
#include "dnf/engines/costs.hpp"

namespace dnfcount::dnf {

SharedBdd::SharedBdd(const WeightedCircuit& formula, double memory, core::Watch& watch)
    : formula_(formula),
      memory_(WeightedBdd::kManagerShare * memory),
      pacer_(watch),
      prepared_(formula.circuit, formula.outputs, formula.distribution, watch),
      order_(order_by_walking(prepared_, formula.outputs, Walk::shared, watch)),
      builder_(prepared_, order_, watch) {}

std::optional<core::Wide> SharedBdd::solve(Literal top, double budget) {
  builder_.start(top, Side::lower, 0);
  const std::optional<BddBound> built = builder_.run(work() + budget, memory_);
  return built ? std::optional(weigh(built->bdd)) : std::nullopt;
}

// An edge and its negation are weighed apart, as in a Diagram, so that nothing cancels.
core::Wide SharedBdd::weigh(Bdd root) {
  BddManager& manager = builder_.manager();
  if (places_.empty() || std::exchange(collections_, manager.collections()) != manager.collections()) {
    places_ = {1, 2};
    probabilities_.clear();
    for (const Bdd leaf : {kFalseBdd, kTrueBdd}) probabilities_.push_back(core::Wide(leaf));
  }
  places_.resize(2 * manager.size());
  for (std::vector<Bdd> stack = {root}; !stack.empty(); pacer_.step(8)) {
    const Bdd bdd = stack.back();
    const BddManager::Node& node = manager.node(bdd);
    const Bdd low = node.low ^ bdd % 2;
    const Bdd high = node.high ^ bdd % 2;
    if (places_[bdd] != 0) {
      stack.pop_back();
    } else if (places_[low] == 0 || places_[high] == 0) {
      stack.push_back(places_[low] == 0 ? low : high);
    } else {
      const Literal literal = make_literal(order_.variables[node.level]);
      probabilities_.push_back(
          formula_.distribution.probability(negation(literal)) * probabilities_[places_[low] - 1] +
          formula_.distribution.probability(literal) * probabilities_[places_[high] - 1]);
      places_[bdd] = static_cast<std::uint32_t>(probabilities_.size());
    }
  }
  return probabilities_[places_[root] - 1];
}

}  // namespace dnfcount::dnf
