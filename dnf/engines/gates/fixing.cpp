// Fixing variables, and finding out which certain events matter. A plant model switches its parts on and off
// with events of probability 0 and 1, and folding those makes it thirty times smaller. But such an event has
// a slope too, and to find it, the event has to stay. Few of them can change the top on their own.
//
// One pass of three-valued simulation finds those: in lane j, the j-th certain event is unknown like the
// uncertain ones, and all others have their values. A pass back marks what the top can see in each lane. With
// more events than lanes, some share a lane, which only keeps more.

#include "dnf/engines/gates/fixing.hpp"

#include <bitset>

namespace dnfcount::dnf {

NestedFormula with_fixed(const NestedFormula& formula, std::span<const Fixed> values, core::Watch& watch) {
  const Circuit& source = formula.circuit;
  NestedFormula fixed{formula.distribution, Circuit(source.variables()), {}};
  core::Pacer pacer(watch);
  core::Buffer<Literal> copies(source.size());
  const auto copy_of = [&](Literal literal) { return copies[variable_of(literal)] ^ literal % 2; };
  std::vector<Literal> inputs;
  for (Variable node = 0; node < source.size(); ++node, pacer.step()) {
    if (node < values.size() && values[node] != Fixed::free) {
      copies[node] = fixed.circuit.constant(values[node] == Fixed::always);
    } else if (source.is_gate(node)) {
      inputs.clear();
      for (const Literal input : source.inputs(node)) inputs.push_back(copy_of(input));
      copies[node] = fixed.circuit.all_of(inputs, pacer);
    } else {
      copies[node] = make_literal(node);
    }
  }
  for (const Literal top : formula.tops) fixed.tops.push_back(copy_of(top));
  return fixed;
}

std::vector<Fixed> certain_values(const Distribution& distribution) {
  std::vector<Fixed> values(distribution.variables());
  for (Literal literal = 0; literal < 2 * values.size(); ++literal) {
    if (distribution.probability(literal).is_zero())
      values[variable_of(literal)] = fixed_to(is_negated(literal));
  }
  return values;
}

std::vector<Fixed> firm_values(const NestedFormula& formula, core::Watch& watch) {
  constexpr std::size_t kSimulated = 256;
  using Mask = std::bitset<kSimulated>;
  const Circuit& circuit = formula.circuit;
  core::Pacer pacer(watch);
  std::vector<Fixed> values = certain_values(formula.distribution);
  values.resize(circuit.size());
  std::vector<Mask> possible(2 * std::size_t{circuit.size()}, ~Mask());  // by literal
  for (Variable variable = 0, certain = 0; variable < circuit.variables(); ++variable) {
    if (values[variable] != Fixed::free)
      possible[make_literal(variable, values[variable] == Fixed::always)] =
          Mask().set(certain++ % kSimulated);
  }
  for (Variable gate = circuit.variables(); gate < circuit.size(); ++gate) {
    Mask& holds = possible[make_literal(gate)];
    Mask& fails = possible[make_literal(gate, true)].reset();
    for (const Literal input : circuit.inputs(gate)) {
      holds &= possible[input];
      fails |= possible[negation(input)];
      pacer.step(4);
    }
    if (holds.none() || fails.none()) values[gate] = fixed_to(fails.none());
  }
  std::vector<Mask> seen(circuit.size());
  seen[variable_of(formula.tops[0])].set();
  for (Variable node = circuit.size(); node-- > 0; pacer.step(4)) {
    seen[node] &= possible[make_literal(node)] & possible[make_literal(node, true)];
    if (!circuit.is_gate(node) && seen[node].any()) values[node] = Fixed::free;
    if (!circuit.is_gate(node)) continue;
    for (const Literal input : circuit.inputs(node)) seen[variable_of(input)] |= seen[node];
  }
  return values;
}

std::vector<bool> used_variables(const NestedFormula& formula, core::Watch& watch) {
  const Circuit& circuit = formula.circuit;
  core::Pacer pacer(watch);
  std::vector<bool> used(circuit.size());
  used[variable_of(formula.tops[0])] = true;
  for (Variable gate = circuit.size(); gate-- > circuit.variables(); pacer.step(4)) {
    for (const Literal input : used[gate] ? circuit.inputs(gate) : Cube()) used[variable_of(input)] = true;
  }
  used.resize(circuit.variables());
  return used;
}

NestedFormula as_gates(const FlatFormula& formula, core::Watch& watch) {
  NestedFormula nested{formula, Circuit(formula.variables()), {}};
  core::Pacer pacer(watch);
  std::vector<Literal> cubes;
  std::vector<Literal> inputs;
  for (std::size_t i = 0; i < formula.cubes().size(); ++i) {
    inputs.assign(formula.cubes()[i].begin(), formula.cubes()[i].end());
    cubes.push_back(nested.circuit.all_of(inputs, pacer));
  }
  nested.tops = {nested.circuit.any_of(cubes, pacer)};
  return nested;
}

}  // namespace dnfcount::dnf
