// Simplifying gates. Two rules are exact, and one pass from the leaves up applies both as far as they go:
//
//   - A gate that only feeds another of its own kind dissolves into it:  a (b c) = a b c.
//   - A gate's private variables, which feed nothing else, become one variable with the probability of their
//     "and". If that is all its inputs, the gate is now a variable, and may be private to its own parent.
//
// So every subtree that shares nothing shrinks to one variable. That leaves a BDD far fewer levels, and far
// fewer unlikely paths to give up on.

#include "dnf/engines/transform/cone.hpp"

#include <numeric>

#include "core/paced.hpp"
#include "dnf/formula/expansion.hpp"
#include "dnf/formula/threshold.hpp"

namespace dnfcount::dnf {

ConeExtractor::ConeExtractor(const Circuit& circuit, const Distribution& distribution, core::Watch& watch)
    : circuit_(circuit), distribution_(distribution), pacer_(watch), places_(circuit.size(), Place{}) {}

// Merging leaves variables unused, and gates equal. A second copy drops them.
WeightedCircuit ConeExtractor::simplified(Cube outputs, Merge merge) {
  if (merge == Merge::none) return plain(outputs);
  const WeightedCircuit merged = cut(outputs, merge);
  return ConeExtractor(merged.circuit, merged.distribution, pacer_.watch()).plain(merged.outputs);
}

void ConeExtractor::find_cone(Cube outputs) {
  for (const Variable node : nodes_) places_[node] = {};
  nodes_.clear();
  for (const Literal output : outputs) {
    Place& place = places_[variable_of(output)];
    if (place.parents++ == 0) nodes_.push_back(variable_of(output));
    place.kept = true;
  }
  for (std::size_t next = 0; next < nodes_.size(); ++next) {
    if (!circuit_.is_gate(nodes_[next])) continue;
    const bool is_special = circuit_.is_threshold(nodes_[next]) || circuit_.is_feedback(nodes_[next]);
    if (is_special) places_[nodes_[next]].kept = true;
    for (const Literal input : circuit_.inputs(nodes_[next])) {
      Place& place = places_[variable_of(input)];
      if (place.parents++ == 0) nodes_.push_back(variable_of(input));
      place.kept = place.kept || is_negated(input) || is_special;
      pacer_.step(4);
    }
  }
  core::sort<Variable>(nodes_, pacer_);
}

bool ConeExtractor::is_inlined(Variable node) const {
  return circuit_.is_gate(node) && places_[node].parents == 1 && !places_[node].kept;
}

/// Sorts the copies of the gate's inputs into the private ones and the others.
void ConeExtractor::gather_inputs(Variable gate) {
  inputs_.clear();
  private_.clear();
  const Cube own = circuit_.inputs(gate);
  for (stack_.assign(own.begin(), own.end()); !stack_.empty(); pacer_.step(4)) {
    const Literal input = stack_.back();
    stack_.pop_back();
    if (is_inlined(variable_of(input))) {
      const Cube deeper = circuit_.inputs(variable_of(input));
      stack_.insert(stack_.end(), deeper.begin(), deeper.end());
      continue;
    }
    const Place& place = places_[variable_of(input)];
    (place.is_private && place.parents == 1 ? private_ : inputs_).push_back(place.copy ^ input % 2);
  }
}

Literal ConeExtractor::copy_gate(Variable gate, WeightedCircuit& cone, Merge merge) {
  gather_inputs(gate);
  const bool is_threshold = circuit_.is_threshold(gate);
  const bool merges =
      is_threshold ? merge == Merge::all && inputs_.empty() : merge != Merge::none && private_.size() > 1;
  if (merges) {
    const std::size_t least = is_threshold ? circuit_.least(gate) : private_.size();
    require_few_steps(least, private_.size(), pacer_.watch());
    cone.distribution.merge_into_first(least, private_, pacer_);
    private_.resize(1);
  }
  places_[gate].is_private = inputs_.empty() && private_.size() == 1;
  inputs_.insert(inputs_.end(), private_.begin(), private_.end());
  if (is_threshold && !merges) return cone.circuit.at_least(circuit_.least(gate), inputs_, pacer_);
  return cone.circuit.all_of(inputs_, pacer_);
}

WeightedCircuit ConeExtractor::cut(Cube outputs, Merge merge) {
  find_cone(outputs);
  const auto first_gate = std::lower_bound(nodes_.begin(), nodes_.end(), circuit_.variables());
  const std::span<const Variable> variables(nodes_.begin(), first_gate);
  WeightedCircuit cone{
      distribution_.restricted(variables), Circuit(static_cast<std::uint32_t>(variables.size())), {}};
  for (Variable number = 0; number < variables.size(); ++number) {
    places_[variables[number]].is_private = true;
    places_[variables[number]].copy = make_literal(number);
  }
  std::vector<Variable> feedbacks;
  for (const Variable gate : std::span<const Variable>(first_gate, nodes_.end())) {
    if (circuit_.is_feedback(gate)) {
      places_[gate].copy =
          cone.circuit.add_feedback(feedbacks.empty() || feedbacks.back() < circuit_.loop_of(gate).first);
      feedbacks.push_back(gate);
    } else if (!is_inlined(gate)) {
      places_[gate].copy = copy_gate(gate, cone, merge);
    }
  }
  const auto copy_of = [&](Literal literal) { return places_[variable_of(literal)].copy ^ literal % 2; };
  for (const Variable gate : feedbacks)
    cone.circuit.connect(places_[gate].copy, copy_of(circuit_.inputs(gate)[0]));
  for (const Literal output : outputs) cone.outputs.push_back(copy_of(output));
  return cone;
}

WeightedCircuit for_engines(WeightedCircuit cone, double memory, core::Watch& watch) {
  if (cone.circuit.threshold_cells() == 0) return cone;
  const WeightedCircuit tables = without_thresholds(cone, memory, watch);
  return ConeExtractor(tables.circuit, tables.distribution, watch).plain(tables.outputs);
}

WeightedCircuit with_small_loops_unrolled(WeightedCircuit cone, core::Watch& watch) {
  constexpr double kMostGrowth = 8;
  constexpr double kFreeSize = 4096;
  if (!cone.circuit.has_loops() || unrolled_size(cone.circuit) > kMostGrowth * cone.size() + kFreeSize)
    return cone;
  const WeightedCircuit passes = unrolled(cone, watch);
  return ConeExtractor(passes.circuit, passes.distribution, watch).plain(passes.outputs);
}

std::vector<std::vector<Literal>> independent_inputs(const Circuit& circuit, Variable gate,
                                                     core::Pacer& pacer) {
  core::Buffer<Variable> parents(circuit.size());  // a union-find forest
  std::iota(parents.begin(), parents.end(), 0);
  const auto root = [&](Variable node) {
    while (parents[node] != node) node = parents[node] = parents[parents[node]];
    return node;
  };
  for (Variable below = circuit.variables(); below < gate; ++below) {
    for (const Literal input : circuit.inputs(below)) parents[root(variable_of(input))] = root(below);
    pacer.step(4 * circuit.inputs(below).size());
  }
  std::vector<std::vector<Literal>> groups;
  std::vector<std::uint32_t> numbers(circuit.size());  // of each root's group, plus 1
  for (const Literal input : circuit.inputs(gate)) {
    std::uint32_t& number = numbers[root(variable_of(input))];
    if (number == 0) {
      groups.emplace_back();
      number = static_cast<std::uint32_t>(groups.size());
    }
    groups[number - 1].push_back(input);
    pacer.step(8);
  }
  return groups;
}

// This is the linear-time algorithm of Dutuit and Rauzy (1996). A depth-first walk notes when it meets each
// node. A gate is a module if all its descendants are met only between entering it and leaving it.
std::vector<bool> find_modules(const Circuit& circuit, Variable gate, core::Pacer& pacer) {
  struct Dates {
    std::uint64_t first = 0;
    std::uint64_t left = 0;
    std::uint64_t last = 0;
  };
  std::vector<Dates> dates(circuit.size());
  std::uint64_t now = 0;
  for (std::vector<std::pair<Variable, bool>> stack = {{gate, false}}; !stack.empty(); pacer.step(4)) {
    const auto [node, leaving] = stack.back();
    stack.pop_back();
    Dates& own = dates[node];
    (leaving ? own.left : own.last) = ++now;
    if (own.first != 0) continue;
    own.first = now;
    if (!circuit.is_gate(node)) continue;
    stack.emplace_back(node, true);
    for (const Literal input : circuit.inputs(node)) stack.emplace_back(variable_of(input), false);
  }
  std::vector<bool> modules(circuit.size());
  for (Variable node = circuit.variables() + 1; node <= gate; ++node, pacer.step(8)) {
    Dates& own = dates[node];  // from here on, its dates include those of its descendants
    Dates below{now, 0, 0};
    for (const Literal input : circuit.inputs(node)) {
      below.first = std::min(below.first, dates[variable_of(input)].first);
      below.last = std::max(below.last, dates[variable_of(input)].last);
    }
    modules[node] = own.first < below.first && below.last < own.left;
    own = {std::min(own.first, below.first), own.left, std::max(own.last, below.last)};
  }
  return modules;
}

}  // namespace dnfcount::dnf
