// Fixing variables, and finding out which certain events matter. A plant model switches its parts on and off
// with events of probability 0 and 1, and folding those makes it thirty times smaller. But such an event has
// a derivative too, and to find it, the event has to stay. Few of them can change the output on their own.
//
// One pass of three-valued simulation finds those: in lane j, the j-th certain event is unknown like the
// uncertain ones, and all others have their values. A pass back marks what the output can see in each lane.
// With more events than lanes, some share a lane, which only keeps more.

#include "dnf/engines/transform/fixing.hpp"

#include <bitset>

namespace dnfcount::dnf {

namespace {

bool is_false(Literal literal, std::span<const Fixed> values) {
  return values[variable_of(literal)] == fixed_to(is_negated(literal));
}

std::unique_ptr<Dnf> fix_in_cubes(const Dnf& formula, std::span<const Fixed> values, core::Watch& watch) {
  core::Pacer pacer(watch);
  CubeList cubes;
  for (std::size_t i = 0; i < formula.cubes().size(); ++i) {
    const Cube cube = formula.cubes()[i];
    pacer.step(4 * cube.size() + 1);
    if (std::any_of(cube.begin(), cube.end(), [&](Literal literal) { return is_false(literal, values); }))
      continue;
    std::copy_if(cube.begin(), cube.end(), std::back_inserter(cubes.literals),
                 [&](Literal literal) { return values[variable_of(literal)] == Fixed::free; });
    cubes.end_cube();
  }
  return std::make_unique<Dnf>(formula, std::move(cubes));
}

/// A variable can matter only through a cube that has no other impossible literal.
std::vector<Fixed> firm_in_cubes(const Dnf& formula, core::Watch& watch) {
  core::Pacer pacer(watch);
  const std::vector<Fixed> certain = certain_values(formula);
  std::vector<Fixed> values = certain;
  for (std::size_t i = 0; i < formula.cubes().size(); ++i) {
    const Cube cube = formula.cubes()[i];
    pacer.step(4 * cube.size() + 1);
    const auto impossible =
        std::count_if(cube.begin(), cube.end(), [&](Literal literal) { return is_false(literal, certain); });
    for (const Literal literal : cube) {
      if (impossible == (is_false(literal, certain) ? 1 : 0)) values[variable_of(literal)] = Fixed::free;
    }
  }
  return values;
}

}  // namespace

Formula with_fixed(const Formula& formula, std::span<const Fixed> values, core::Watch& watch) {
  if (formula.is_flat()) return Formula(fix_in_cubes(formula.dnf(watch), values, watch));
  const Circuit& source = formula.gates().circuit;
  const auto replace = [&](Variable node, std::span<Literal> inputs, Circuit& circuit, core::Pacer& pacer) {
    if (node < values.size() && values[node] != Fixed::free)
      return circuit.constant(values[node] == Fixed::always);
    return source.is_gate(node) ? circuit.at_least(source.least(node), inputs, pacer) : make_literal(node);
  };
  return {formula.gates().rebuilt(watch, replace), watch};
}

std::vector<Fixed> certain_values(const Distribution& distribution) {
  std::vector<Fixed> values(distribution.variables());
  for (Literal literal = 0; literal < 2 * values.size(); ++literal) {
    if (distribution.probability(literal).is_zero())
      values[variable_of(literal)] = fixed_to(is_negated(literal));
  }
  return values;
}

std::vector<Fixed> firm_values(const Formula& whole, core::Watch& watch) {
  if (whole.is_flat()) return firm_in_cubes(whole.dnf(watch), watch);
  const WeightedCircuit& formula = whole.gates();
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
    if (circuit.is_feedback(gate)) continue;  // either value is taken to be possible, which only keeps more
    Mask& holds = possible[make_literal(gate)];
    Mask& fails = possible[make_literal(gate, true)].reset();
    // A threshold gate is taken to be able to hold as soon as one input can, which only keeps more.
    const bool is_threshold = circuit.is_threshold(gate);
    if (is_threshold) holds.reset();
    for (const Literal input : circuit.inputs(gate)) {
      holds = is_threshold ? holds | possible[input] : holds & possible[input];
      fails |= possible[negation(input)];
      pacer.step(4);
    }
    if (holds.none() || fails.none()) values[gate] = fixed_to(fails.none());
  }
  std::vector<Mask> seen(circuit.size());
  seen[variable_of(formula.outputs[0])].set();
  for (const Circuit::Loop& loop : circuit.loops()) {
    for (Variable gate = loop.first; gate < loop.first_inner; ++gate)
      seen[variable_of(circuit.inputs(gate)[0])].set();
  }
  for (Variable node = circuit.size(); node-- > 0; pacer.step(4)) {
    seen[node] &= possible[make_literal(node)] & possible[make_literal(node, true)];
    if (!circuit.is_gate(node) && seen[node].any()) values[node] = Fixed::free;
    if (!circuit.is_gate(node)) continue;
    for (const Literal input : circuit.inputs(node)) seen[variable_of(input)] |= seen[node];
  }
  return values;
}

std::vector<bool> used_variables(const Formula& formula, core::Watch& watch) {
  if (formula.is_flat()) {
    std::vector<bool> used(formula.distribution().variables());
    for (const Literal literal : formula.dnf(watch).cubes().literals) used[variable_of(literal)] = true;
    return used;
  }
  const Circuit& circuit = formula.gates().circuit;
  core::Pacer pacer(watch);
  std::vector<bool> used = circuit.needed_by(formula.gates().outputs, pacer);
  used.resize(circuit.variables());
  return used;
}

}  // namespace dnfcount::dnf
