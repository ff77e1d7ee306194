#include "dnf/engines/bdd/ordering.hpp"

#include <bit>

#include "core/paced.hpp"
#include "dnf/engines/costs.hpp"

namespace dnfcount::dnf {
namespace {

/// 31 bits that rise with a probability, and tell values apart near both 0 and 1.
std::uint64_t rank_of(double holds, double fails) {
  const auto bits = [](double small) { return std::bit_cast<std::uint64_t>(std::min(small, 0.5)) >> 32; };
  return holds < 0.5 ? bits(holds) : 2 * bits(0.5) - bits(fails);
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

}  // namespace

VariableOrder::VariableOrder(core::Buffer<Variable> by_level, std::uint32_t count)
    : variables(std::move(by_level)), levels(count) {
  for (std::uint32_t level = 0; level < variables.size(); ++level) levels[variables[level]] = level;
}

PreparedGates::PreparedGates(const Circuit& circuit, Cube outputs, const Distribution& distribution,
                             core::Watch& watch)
    : distribution_(distribution), output_(outputs[0]), variables_(circuit.variables()) {
  core::ensure(circuit.threshold_cells() == 0, "engines get no threshold gates");
  core::Pacer pacer(watch);
  std::vector<bool> needed(circuit.size());
  for (const Literal output : outputs) needed[variable_of(output)] = true;
  for (Variable gate = circuit.size(); gate-- > variables_;) {
    if (!needed[gate]) continue;
    for (const Literal input : circuit.inputs(gate)) needed[variable_of(input)] = true;
    pacer.step(circuit.inputs(gate).size());
  }
  guesses_.reserve(2 * std::size_t{circuit.size()});
  for (Literal literal = 0; literal < 2 * variables_; ++literal) {
    guesses_.push_back(needed[variable_of(literal)] ? distribution.probability(literal).to_double() : 0);
    pacer.step();
  }
  gates_.literals.reserve(circuit.gates().literals.size());
  gates_.starts.reserve(circuit.gates().starts.size());
  core::Buffer<std::uint64_t> keys;
  for (Variable gate = variables_; gate < circuit.size(); ++gate) {
    add_gate(needed[gate] ? circuit.inputs(gate) : Cube(), keys, pacer);
  }
}

void PreparedGates::add_gate(Cube inputs, core::Buffer<std::uint64_t>& keys, core::Pacer& pacer) {
  double holds = 1;
  double fails = 0;
  keys.clear();
  for (const Literal input : inputs) {
    const std::uint64_t late = is_gate(variable_of(input)) ? 1 : 0;
    keys.push_back(late << 63 | rank_of(guesses_[input], guesses_[negation(input)]) << 32 | input);
    fails += holds * guesses_[negation(input)];
    holds *= guesses_[input];
  }
  guesses_.push_back(holds);
  guesses_.push_back(fails);
  core::sort<std::uint64_t>(keys, pacer);
  for (const std::uint64_t key : keys) gates_.literals.push_back(static_cast<Literal>(key));
  gates_.end_cube();
}

double PreparedGates::bytes() const {
  return 4 * input_count() + 8 * static_cast<double>(gates_.size() + guesses_.size());
}

double VariableOrdering::bytes() const {
  return ordering_ ? ordering_->prepared->bytes() + 8 * static_cast<double>(ordering_->order.levels.size())
                   : 0;
}

double VariableOrdering::advance(const Turn& /*turn*/) {
  limits_.require_memory(recipe_.bytes, "a diagram");
  ordering_ = std::exchange(recipe_.make, nullptr)();
  return recipe_.forecast.step;
}

std::vector<std::shared_ptr<VariableOrdering>> orderings_of(const Formula& whole, const Resources& resources,
                                                            bool overlaps) {
  if (!whole.is_flat()) return gate_orderings(whole.gates(), resources);
  const Dnf& formula = whole.dnf(resources.context.watch());
  const auto cubes = static_cast<double>(formula.cubes().size());
  const double work =
      cost::kTrieItem * formula.size() + cost::kTrieCube * cubes + cost::kTrieVariable * formula.variables();
  // The trie has under three gates for each cube.
  const double bytes = 16 * formula.size() + 200 * cubes + 48.0 * formula.variables();
  const auto ordering = [&](std::string_view name, Priority priority, auto find_order) {
    const auto make = [&formula, &watch = resources.context.watch(),
                       find_order]() -> std::optional<OrderedGates> {
      std::optional<VariableOrder> order = find_order(formula, watch);
      if (!order) return std::nullopt;
      auto prepared = std::make_shared<const PreparedGates>(factor_cubes(formula, *order, watch));
      return OrderedGates{std::move(prepared), std::move(*order)};
    };
    return std::make_shared<VariableOrdering>(
        VariableOrdering::Recipe{name, {.step = work, .priority = priority}, bytes, make}, resources.limits);
  };
  // The sweep costs little unless it suits the formula, and then it is likely to win.
  return {ordering("the order by frequency", overlaps ? Priority::medium : Priority::low, order_by_frequency),
          ordering("the order by sweeping", Priority::medium, order_by_sweeping)};
}

}  // namespace dnfcount::dnf
