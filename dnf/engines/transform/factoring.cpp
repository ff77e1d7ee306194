// Common factors of gates. A sequence of an event tree is often an "or" of several paths, all of which need
// the same rare event. As it stands, it has no independent parts, and trials never hit it. With that event
// taken out in front, the rest is likely.
//
// A literal, of a variable or a gate, is necessary if the output implies it. These are the necessary
// assignments of circuit testing. If x is necessary to F, then F = x and (F with x true), and that holds for
// several at once if each gate among them is written with the lower ones true.
//
// The inputs of a necessary "and" are necessary. What an "or" needs, each of its inputs needs, so one of them
// supplies the candidates. One pass of three-valued simulation tests those: in lane j, the j-th candidate is
// false and all else is unknown. A candidate that finds no lane is only a missed factor.

#include "dnf/engines/transform/factoring.hpp"

#include <bitset>

#include "dnf/engines/transform/cone.hpp"

namespace dnfcount::dnf {

namespace {

constexpr std::size_t kMostCandidates = 128;

bool is_plain_gate(const Circuit& circuit, Literal literal) {
  return circuit.is_gate(variable_of(literal)) && !circuit.is_threshold(variable_of(literal));
}

/// Marks the literals that `output` reaches through "and"s alone, and returns the candidates below those.
std::vector<Literal> mark_conjuncts(const Circuit& circuit, Literal output, std::vector<bool>& necessary,
                                    core::Pacer& pacer) {
  std::vector<Literal> found = {output};
  necessary[output] = true;
  for (std::size_t next = 0; next < found.size(); ++next) {
    if (is_negated(found[next]) || !is_plain_gate(circuit, found[next])) continue;
    for (const Literal input : circuit.inputs(variable_of(found[next]))) {
      if (!necessary[input]) found.push_back(input);
      necessary[input] = true;
      pacer.step(4);
    }
  }
  const std::size_t conjuncts = found.size();
  std::vector<bool> met = necessary;
  for (std::size_t next = 0; next < found.size(); ++next) {
    if (!is_plain_gate(circuit, found[next])) continue;
    const Cube inputs = circuit.inputs(variable_of(found[next]));
    for (const Literal input : is_negated(found[next]) && !inputs.empty() ? inputs.first(1) : inputs) {
      const Literal literal = input ^ found[next] % 2;
      if (!met[literal] && found.size() < conjuncts + kMostCandidates) found.push_back(literal);
      met[literal] = true;
      pacer.step(4);
    }
  }
  return {found.begin() + static_cast<std::ptrdiff_t>(conjuncts), found.end()};
}

/// By literal: whether `output` was found to imply it.
std::vector<bool> necessary_literals(const Circuit& circuit, Literal output, core::Pacer& pacer) {
  using Mask = std::bitset<kMostCandidates>;
  std::vector<bool> necessary(2 * std::size_t{circuit.size()});
  const std::vector<Literal> candidates = mark_conjuncts(circuit, output, necessary, pacer);
  if (candidates.empty()) return necessary;
  std::vector<Mask> fails(necessary.size());  // by literal: the lanes in which it is false for certain
  for (std::size_t lane = 0; lane < candidates.size(); ++lane) fails[candidates[lane]].set(lane);
  for (Variable gate = circuit.variables(); gate < circuit.size(); ++gate) {
    if (circuit.is_threshold(gate)) continue;
    Mask all_hold = ~Mask();
    for (const Literal input : circuit.inputs(gate)) {
      fails[make_literal(gate)] |= fails[input];
      all_hold &= fails[negation(input)];
    }
    fails[make_literal(gate, true)] |= all_hold;
    pacer.step(1 + 4 * circuit.inputs(gate).size());
  }
  for (std::size_t lane = 0; lane < candidates.size(); ++lane) {
    if (fails[output][lane]) necessary[candidates[lane]] = true;
  }
  return necessary;
}

}  // namespace

std::optional<WeightedCircuit> with_common_factors_out(const WeightedCircuit& cone, core::Watch& watch) {
  const Circuit& source = cone.circuit;
  core::Pacer pacer(watch);
  const std::vector<bool> necessary = necessary_literals(source, cone.outputs[0], pacer);
  const auto is_fixed = [&](Literal literal) { return necessary[literal] || necessary[negation(literal)]; };
  bool changes = false;
  for (Variable gate = source.variables(); gate < source.size() && !changes; ++gate) {
    const bool is_conjunct = necessary[make_literal(gate)] && !source.is_threshold(gate);
    changes = !is_conjunct && std::ranges::any_of(source.inputs(gate), is_fixed);
    pacer.step(1 + source.inputs(gate).size());
  }
  if (!changes) return std::nullopt;

  std::vector<Literal> factors;
  WeightedCircuit fixed =
      cone.rebuilt(watch, [&](Variable node, std::span<Literal> inputs, Circuit& copy, core::Pacer& steps) {
        const Literal own =
            source.is_gate(node) ? copy.at_least(source.least(node), inputs, steps) : make_literal(node);
        if (necessary[make_literal(node)]) factors.push_back(own);
        if (necessary[make_literal(node, true)]) factors.push_back(negation(own));
        return is_fixed(make_literal(node)) ? copy.constant(necessary[make_literal(node)]) : own;
      });
  const Literal all = fixed.circuit.all_of(factors, pacer);
  return ConeExtractor(fixed.circuit, fixed.distribution, watch).plain({&all, 1});
}

}  // namespace dnfcount::dnf
