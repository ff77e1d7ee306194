// Variable orders for gates. A diagram stays small if the variables of each subtree stand together, and a
// depth-first walk puts them so. What is left to choose is which input of a gate to walk first. That can
// change the size a thousandfold, and no rule is best on all trees, so several contend. Three walks differ
// most from each other: a tree that one fails on usually suits another. A fourth order goes down by layers,
// for gates that are no tree but a long chain in which each step uses the last several times, as a recursive
// query's.

#include "dnf/engines/gates/gate_orders.hpp"

#include "core/paced.hpp"
#include "dnf/engines/prices.hpp"

namespace dnfcount::dnf {
namespace {

/// By node. The walk takes lower ranks first.
std::vector<double> ranks_of(const Blueprint& blueprint, Walk walk, core::Pacer& pacer) {
  std::vector<double> ranks(blueprint.variables() + blueprint.gates().size(), 1);
  for (Variable node = 0; node < ranks.size(); ++node, pacer.step()) {
    if (walk == Walk::uncertain) {
      ranks[node] = -std::min(blueprint.guess(make_literal(node)), blueprint.guess(make_literal(node, true)));
    } else if (blueprint.is_gate(node)) {
      for (const Literal input : blueprint.inputs(node)) {
        if (walk == Walk::shared) --ranks[variable_of(input)];
        if (walk == Walk::small) ranks[node] += ranks[variable_of(input)];
      }
      pacer.step(blueprint.inputs(node).size());
    }
  }
  return ranks;
}

/// A gate's layer is its longest way from the top, and a variable comes with the first gate that has it.
VariableOrder order_by_layers(const Blueprint& blueprint, core::Watch& watch) {
  core::Pacer pacer(watch);
  std::vector<std::uint32_t> layers(blueprint.variables() + blueprint.gates().size());
  core::Buffer<std::uint64_t> gates;
  for (auto gate = static_cast<Variable>(layers.size()); gate-- > blueprint.variables();) {
    gates.push_back(std::uint64_t{layers[gate]} << 32 | gate);
    for (const Literal input : blueprint.inputs(gate))
      layers[variable_of(input)] = std::max(layers[variable_of(input)], layers[gate] + 1);
    pacer.step(4 + blueprint.inputs(gate).size());
  }
  core::sort<std::uint64_t>(gates, pacer);
  std::vector<bool> seen(blueprint.variables());
  core::Buffer<Variable> order;
  const auto place = [&](Literal literal) {
    const Variable node = variable_of(literal);
    if (blueprint.is_gate(node) || seen[node]) return;
    seen[node] = true;
    order.push_back(node);
  };
  place(blueprint.top());
  for (const std::uint64_t entry : gates) {
    for (const Literal input : blueprint.inputs(static_cast<Variable>(entry))) place(input);
    pacer.step(4);
  }
  return {std::move(order), blueprint.variables()};
}

}  // namespace

VariableOrder order_by_walking(const Blueprint& blueprint, Cube tops, Walk walk, core::Watch& watch) {
  core::Pacer pacer(watch);
  const std::vector<double> ranks = ranks_of(blueprint, walk, pacer);
  const auto key = [&](Literal input) {
    const Variable node = variable_of(input);
    return std::tuple(blueprint.is_gate(node) == (walk == Walk::shared), ranks[node], node);
  };
  std::vector<bool> seen(ranks.size());
  core::Buffer<Variable> order;
  for (std::vector<Literal> stack(tops.rbegin(), tops.rend()); !stack.empty(); pacer.step(4)) {
    const Variable node = variable_of(stack.back());
    stack.pop_back();
    if (seen[node]) continue;
    seen[node] = true;
    if (!blueprint.is_gate(node)) {
      order.push_back(node);
      continue;
    }
    const Cube inputs = blueprint.inputs(node);
    const auto first = stack.insert(stack.end(), inputs.begin(), inputs.end());
    std::sort(first, stack.end(), [&](Literal a, Literal b) {
      pacer.step();
      return key(a) > key(b);
    });
  }
  return {std::move(order), blueprint.variables()};
}

std::vector<std::shared_ptr<LazyLayout>> layouts_of(const NestedFormula& formula,
                                                    const Resources& resources) {
  core::Watch& watch = resources.context.watch();
  const auto blueprint =
      std::make_shared<const Blueprint>(formula.circuit, formula.tops, formula.distribution, watch);
  const auto layout = [&](std::string_view name, std::optional<Walk> walk) {
    const auto make = [&formula, &watch, blueprint, walk] {
      return Layout{blueprint, walk ? order_by_walking(*blueprint, formula.tops, *walk, watch)
                                    : order_by_layers(*blueprint, watch)};
    };
    const Outlook outlook{.step = price::kGateInput * formula.size(), .promise = Promise::fair};
    return std::make_shared<LazyLayout>(LazyLayout::Recipe{name, outlook, 32 * formula.size(), make},
                                        resources.allowance);
  };
  return {layout("the order with shared events first", Walk::shared),
          layout("the order with uncertain gates first", Walk::uncertain),
          layout("the order with small gates first", Walk::small),
          layout("the order by layers", std::nullopt)};
}

}  // namespace dnfcount::dnf
