// Simplifying gates. Two rules are exact, and one pass from the leaves up applies both as far as they go:
//
//   - A gate that only feeds another of its own kind dissolves into it:  a (b c) = a b c.
//   - A gate's private variables, which feed nothing else, become one variable with the probability of their
//     "and". If that is all its inputs, the gate is now a variable, and may be private to its own parent.
//
// So every subtree that shares nothing shrinks to one variable. That leaves a diagram far fewer levels, and
// far fewer unlikely paths to give up on.

#include "dnf/engines/gates/cone.hpp"

#include "core/paced.hpp"

namespace dnfcount::dnf {

ConeCutter::ConeCutter(const NestedFormula& formula, core::Watch& watch)
    : formula_(formula), pacer_(watch), places_(formula.circuit.size(), Place{}) {}

NestedFormula ConeCutter::plain(Cube tops) { return cut(tops, false); }

// Merging leaves variables unused, and gates equal. A second copy drops them.
NestedFormula ConeCutter::simplified(Cube tops) {
  const NestedFormula merged = cut(tops, true);
  return ConeCutter(merged, pacer_.watch()).plain(merged.tops);
}

void ConeCutter::find_cone(Cube tops) {
  for (const Variable node : nodes_) places_[node] = {};
  nodes_.clear();
  for (const Literal top : tops) {
    Place& place = places_[variable_of(top)];
    if (place.parents++ == 0) nodes_.push_back(variable_of(top));
    place.negated = true;  // so that it does not dissolve
  }
  for (std::size_t next = 0; next < nodes_.size(); ++next) {
    if (!formula_.circuit.is_gate(nodes_[next])) continue;
    for (const Literal input : formula_.circuit.inputs(nodes_[next])) {
      Place& place = places_[variable_of(input)];
      if (place.parents++ == 0) nodes_.push_back(variable_of(input));
      place.negated = place.negated || is_negated(input);
      pacer_.step(4);
    }
  }
  core::sort<Variable>(nodes_, pacer_);
}

bool ConeCutter::is_inlined(Variable node) const {
  return formula_.circuit.is_gate(node) && places_[node].parents == 1 && !places_[node].negated;
}

/// Sorts the copies of the gate's inputs into the private ones and the others.
void ConeCutter::gather_inputs(Variable gate) {
  inputs_.clear();
  private_.clear();
  const Cube own = formula_.circuit.inputs(gate);
  for (stack_.assign(own.begin(), own.end()); !stack_.empty(); pacer_.step(4)) {
    const Literal input = stack_.back();
    stack_.pop_back();
    if (is_inlined(variable_of(input))) {
      const Cube deeper = formula_.circuit.inputs(variable_of(input));
      stack_.insert(stack_.end(), deeper.begin(), deeper.end());
      continue;
    }
    const Place& place = places_[variable_of(input)];
    (place.is_private && place.parents == 1 ? private_ : inputs_).push_back(place.copy ^ input % 2);
  }
}

Literal ConeCutter::copy_gate(Variable gate, NestedFormula& cone, bool merging) {
  gather_inputs(gate);
  if (merging && private_.size() > 1) {
    cone.distribution.merge_into_first(private_, pacer_);
    private_.resize(1);
  }
  places_[gate].is_private = inputs_.empty() && private_.size() == 1;
  inputs_.insert(inputs_.end(), private_.begin(), private_.end());
  return cone.circuit.all_of(inputs_, pacer_);
}

NestedFormula ConeCutter::cut(Cube tops, bool merging) {
  find_cone(tops);
  const auto first_gate = std::lower_bound(nodes_.begin(), nodes_.end(), formula_.circuit.variables());
  const std::span<const Variable> variables(nodes_.begin(), first_gate);
  NestedFormula cone{
      formula_.distribution.restricted(variables), Circuit(static_cast<std::uint32_t>(variables.size())), {}};
  for (Variable number = 0; number < variables.size(); ++number) {
    places_[variables[number]].is_private = true;
    places_[variables[number]].copy = make_literal(number);
  }
  for (const Variable gate : std::span<const Variable>(first_gate, nodes_.end())) {
    if (!is_inlined(gate)) places_[gate].copy = copy_gate(gate, cone, merging);
  }
  for (const Literal top : tops) cone.tops.push_back(places_[variable_of(top)].copy ^ top % 2);
  return cone;
}

}  // namespace dnfcount::dnf
