// The sequences of an event tree are made of the same few systems, and agree on long runs of them. In one
// forest, each system's diagram is built once, and a run's conjunction is found again in the forest's memos.
// Each node is weighed once, too. So a target costs only what is new in it.

#include "dnf/engines/gates/shared_diagrams.hpp"

#include "dnf/engines/diagram/diagram.hpp"
#include "dnf/engines/gates/gate_orders.hpp"
#include "dnf/engines/prices.hpp"

namespace dnfcount::dnf {

SharedDiagrams::SharedDiagrams(const NestedFormula& formula, double memory, core::Watch& watch)
    : formula_(formula),
      memory_(Diagram::kForestShare * memory),
      pacer_(watch),
      blueprint_(formula.circuit, formula.tops, formula.distribution, watch),
      order_(order_by_walking(blueprint_, formula.tops, Walk::shared, watch)),
      builder_(blueprint_, order_, watch) {}

std::optional<core::Wide> SharedDiagrams::solve(Literal top, double budget) {
  builder_.start(top, Side::lower, 0);
  const std::optional<Approximation> built = builder_.run(work() + budget, memory_);
  return built ? std::optional(weigh(built->edge)) : std::nullopt;
}

// An edge and its negation are weighed apart, as in a Diagram, so that nothing cancels.
core::Wide SharedDiagrams::weigh(Edge root) {
  Forest& forest = builder_.forest();
  if (places_.empty() || std::exchange(collections_, forest.collections()) != forest.collections()) {
    places_ = {1, 2};
    probabilities_.clear();
    for (const Edge leaf : {kNever, kAlways}) probabilities_.push_back(core::Wide(leaf));
  }
  places_.resize(2 * forest.size());
  for (std::vector<Edge> stack = {root}; !stack.empty(); pacer_.step(8)) {
    const Edge edge = stack.back();
    const Forest::Node& node = forest.node(edge);
    const Edge low = node.low ^ edge % 2;
    const Edge high = node.high ^ edge % 2;
    if (places_[edge] != 0) {
      stack.pop_back();
    } else if (places_[low] == 0 || places_[high] == 0) {
      stack.push_back(places_[low] == 0 ? low : high);
    } else {
      const Literal literal = make_literal(order_.variables[node.level]);
      probabilities_.push_back(
          formula_.distribution.probability(negation(literal)) * probabilities_[places_[low] - 1] +
          formula_.distribution.probability(literal) * probabilities_[places_[high] - 1]);
      places_[edge] = static_cast<std::uint32_t>(probabilities_.size());
    }
  }
  return probabilities_[places_[root] - 1];
}

}  // namespace dnfcount::dnf
