// Variable orders for gates. A diagram stays small if the variables of each subtree stand together, and a
// depth-first walk puts them so. What is left to choose is which input of a gate to walk first. That can
// change the size a thousandfold, and no rule is best on all trees, so several contend. Three walks differ
// most from each other: a tree that one fails on usually suits another. A fourth order goes down by layers,
// for gates that are no tree but a long chain in which each step uses the last several times, as a recursive
// query's.

#include "dnf/engines/bdd/gate_orders.hpp"

#include "core/paced.hpp"
#include "dnf/engines/costs.hpp"

namespace dnfcount::dnf {
namespace {

/// By node. The walk takes lower ranks first.
std::vector<double> ranks_of(const PreparedGates& prepared, Walk walk, core::Pacer& pacer) {
  std::vector<double> ranks(prepared.variables() + prepared.gates().size(), 1);
  for (Variable node = 0; node < ranks.size(); ++node, pacer.step()) {
    if (walk == Walk::uncertain) {
      ranks[node] = -std::min(prepared.guess(make_literal(node)), prepared.guess(make_literal(node, true)));
    } else if (prepared.is_gate(node)) {
      for (const Literal input : prepared.inputs(node)) {
        if (walk == Walk::shared) --ranks[variable_of(input)];
        if (walk == Walk::small) ranks[node] += ranks[variable_of(input)];
      }
      pacer.step(prepared.inputs(node).size());
    }
  }
  return ranks;
}

/// A gate's layer is its longest way from the top, and a variable comes with the first gate that has it.
VariableOrder order_by_layers(const PreparedGates& prepared, core::Watch& watch) {
  core::Pacer pacer(watch);
  std::vector<std::uint32_t> layers(prepared.variables() + prepared.gates().size());
  core::Buffer<std::uint64_t> gates;
  for (auto gate = static_cast<Variable>(layers.size()); gate-- > prepared.variables();) {
    gates.push_back(std::uint64_t{layers[gate]} << 32 | gate);
    for (const Literal input : prepared.inputs(gate))
      layers[variable_of(input)] = std::max(layers[variable_of(input)], layers[gate] + 1);
    pacer.step(4 + prepared.inputs(gate).size());
  }
  core::sort<std::uint64_t>(gates, pacer);
  std::vector<bool> seen(prepared.variables());
  core::Buffer<Variable> order;
  const auto place = [&](Literal literal) {
    const Variable node = variable_of(literal);
    if (prepared.is_gate(node) || seen[node]) return;
    seen[node] = true;
    order.push_back(node);
  };
  place(prepared.top());
  for (const std::uint64_t entry : gates) {
    for (const Literal input : prepared.inputs(static_cast<Variable>(entry))) place(input);
    pacer.step(4);
  }
  return {std::move(order), prepared.variables()};
}

}  // namespace

VariableOrder order_by_walking(const PreparedGates& prepared, Cube outputs, Walk walk, core::Watch& watch) {
  core::Pacer pacer(watch);
  const std::vector<double> ranks = ranks_of(prepared, walk, pacer);
  const auto key = [&](Literal input) {
    const Variable node = variable_of(input);
    return std::tuple(prepared.is_gate(node) == (walk == Walk::shared), ranks[node], node);
  };
  std::vector<bool> seen(ranks.size());
  core::Buffer<Variable> order;
  for (std::vector<Literal> stack(outputs.rbegin(), outputs.rend()); !stack.empty(); pacer.step(4)) {
    const Variable node = variable_of(stack.back());
    stack.pop_back();
    if (seen[node]) continue;
    seen[node] = true;
    if (!prepared.is_gate(node)) {
      order.push_back(node);
      continue;
    }
    const Cube inputs = prepared.inputs(node);
    const auto first = stack.insert(stack.end(), inputs.begin(), inputs.end());
    std::sort(first, stack.end(), [&](Literal a, Literal b) {
      pacer.step();
      return key(a) > key(b);
    });
  }
  return {std::move(order), prepared.variables()};
}

std::vector<std::shared_ptr<VariableOrdering>> gate_orderings(const WeightedCircuit& formula,
                                                              const Resources& resources) {
  core::Watch& watch = resources.context.watch();
  const auto prepared =
      std::make_shared<const PreparedGates>(formula.circuit, formula.outputs, formula.distribution, watch);
  const auto ordering = [&](std::string_view name, std::optional<Walk> walk) {
    const auto make = [&formula, &watch, prepared, walk] {
      return OrderedGates{prepared, walk ? order_by_walking(*prepared, formula.outputs, *walk, watch)
                                         : order_by_layers(*prepared, watch)};
    };
    const Forecast forecast{.step = cost::kGateInput * formula.size(), .priority = Priority::medium};
    return std::make_shared<VariableOrdering>(
        VariableOrdering::Recipe{name, forecast, 32 * formula.size(), make}, resources.limits);
  };
  return {ordering("the order with shared events first", Walk::shared),
          ordering("the order with uncertain gates first", Walk::uncertain),
          ordering("the order with small gates first", Walk::small),
          ordering("the order by layers", std::nullopt)};
}

}  // namespace dnfcount::dnf
