#include "dnf/engines/bdd/ordering.hpp"

#include <bit>

#include "core/paced.hpp"
#include "dnf/engines/bdd/frontier_steps.hpp"
#include "dnf/engines/costs.hpp"
#include "dnf/formula/expansion.hpp"

namespace dnfcount::dnf {
namespace {

/// 31 bits that rise with a probability, and tell values apart near both 0 and 1.
std::uint64_t rank_of(double holds, double fails) {
  const auto bits = [](double small) { return std::bit_cast<std::uint64_t>(std::min(small, 0.5)) >> 32; };
  return holds < 0.5 ? bits(holds) : 2 * bits(0.5) - bits(fails);
}

/// Prepares gates when they are first needed, and only once.
using LazyGates = std::function<std::shared_ptr<const PreparedGates>()>;

LazyGates prepare_lazily(const WeightedCircuit& formula, bool unrolls, core::Watch& watch) {
  return [&formula, &watch, unrolls, known = std::make_shared<std::shared_ptr<const PreparedGates>>()] {
    const auto prepare = [&](const WeightedCircuit& gates) {
      return std::make_shared<const PreparedGates>(gates.circuit, gates.outputs, formula.distribution, watch);
    };
    if (!*known) *known = unrolls ? prepare(unrolled(formula, watch)) : prepare(formula);
    return *known;
  };
}

// A network whose links are all but independent is best left to the frontier search. The more they share
// variables, the less it gains on BDDs that are built gate by gate. Gates without a loop keep those in any
// case, since they cost no unrolling, and so do networks with more shared variables than a state can hold.
Orderings gate_orderings(const WeightedCircuit& formula, const Resources& resources) {
  core::Watch& watch = resources.context.watch();
  const auto ordering = [&](std::string_view name, const LazyGates& gates, double work, double bytes,
                            std::optional<Walk> walk, std::optional<Reachability> network = std::nullopt) {
    auto make = [&watch, gates, walk, network = std::move(network)]() mutable {
      const std::shared_ptr<const PreparedGates> prepared = gates();
      const Literal output = prepared->output();
      return OrderedGates{
          prepared,
          walk ? order_by_walking(*prepared, {&output, 1}, *walk, watch) : order_by_layers(*prepared, watch),
          std::move(network)};
    };
    return std::make_shared<VariableOrdering>(
        VariableOrdering::Recipe{name, {.step = work, .priority = Priority::medium}, bytes, std::move(make)},
        resources.limits);
  };
  const bool has_loops = formula.circuit.has_loops();
  const LazyGates gates = prepare_lazily(formula, false, watch);
  const double work = cost::kGateInput * formula.size();
  const double bytes = 32 * formula.size();
  Orderings orderings{{}, 0};
  if (has_loops)
    orderings.for_trials = ordering("the gates with their loops", gates, work, bytes, Walk::shared);

  core::Pacer pacer(watch);
  if (std::optional<Reachability> network = find_reachability(formula, pacer)) {
    const std::vector<std::uint32_t> uses = network->uses(formula.circuit.variables());
    const std::size_t shared = std::count_if(uses.begin(), uses.end(), [](std::uint32_t n) { return n > 1; });
    const bool shares_little = 8 * shared <= uses.size();
    if (has_loops || shares_little) {
      orderings.for_bdds = {
          ordering("the frontier's order", gates, work, 3 * bytes, Walk::shared, std::move(network))};
      orderings.for_bounds = 1;
      orderings.is_network = true;
    }
    if (has_loops && shares_little && shared <= FrontierStep::kMostShared) return orderings;
  }

  const LazyGates acyclic = has_loops ? prepare_lazily(formula, true, watch) : gates;
  const double growth = has_loops ? 3 * unrolled_size(formula.circuit) / formula.size() : 1;
  for (const auto& [name, walk] :
       {std::pair("the order with shared events first", std::optional(Walk::shared)),
        {"the order with uncertain gates first", Walk::uncertain},
        {"the order with small gates first", Walk::small},
        {"the order by layers", std::nullopt}})
    orderings.for_bdds.push_back(ordering(name, acyclic, growth * work, growth * bytes, walk));
  orderings.for_bounds += 2;
  return orderings;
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
  const std::vector<bool> needed = circuit.needed_by(outputs, pacer);
  for (const Circuit::Loop& loop : circuit.loops()) {
    if (needed[loop.first]) loops_.emplace_back(circuit, loop);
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
    if (needed[gate] && circuit.is_feedback(gate)) {
      gates_.push_back(circuit.inputs(gate));
      guesses_.append(std::array{0.5, 0.5});
      continue;
    }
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

Orderings orderings_of(const Formula& whole, const Resources& resources, bool overlaps) {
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
  return {
      {ordering("the order by frequency", overlaps ? Priority::medium : Priority::low, order_by_frequency),
       ordering("the order by sweeping", Priority::medium, order_by_sweeping)},
      1};
}

}  // namespace dnfcount::dnf
