#include "dnf/engines/buckets/factors.hpp"

namespace dnfcount::dnf {
namespace {

/// A gate with more inputs becomes a chain of gates, since its table would double with each.
constexpr std::size_t kMostDefinedInputs = 3;

void define_gate(Factors& factors, Variable gate, Cube inputs) {
  if (inputs.size() <= kMostDefinedInputs) {
    factors.literals.literals.push_back(make_literal(gate));
    return factors.literals.push_back(inputs);
  }
  Literal so_far = inputs[0];
  for (std::size_t i = 1; i < inputs.size(); ++i) {
    const Literal link = make_literal(i + 1 < inputs.size() ? factors.variables++ : gate);
    factors.literals.push_back(std::array{link, so_far, inputs[i]});
    so_far = link;
  }
}

// The top gate fails if any of its inputs does, so those make the cubes and it needs no variable.
Factors factors_of_gates(const Circuit& circuit, Literal output, core::Pacer& pacer) {
  Factors factors{.literals = {}, .variables = circuit.size(), .negated = !is_negated(output)};
  std::vector<bool> needed(circuit.size());
  const auto need = [&](Cube literals) {
    for (const Literal literal : literals) needed[variable_of(literal)] = true;
    pacer.step(4 * literals.size());
  };
  const std::array alone = {make_literal(variable_of(output))};
  for (const Literal input :
       circuit.is_gate(variable_of(output)) ? circuit.inputs(variable_of(output)) : alone) {
    const Variable node = variable_of(input);
    const std::array fails = {negation(input)};
    const bool is_cube =
        is_negated(input) && circuit.is_gate(node) && circuit.inputs(node).size() <= 2 * kMostDefinedInputs;
    const Cube cube = is_cube ? circuit.inputs(node) : fails;
    factors.literals.push_back(cube);
    need(cube);
  }
  factors.cubes = factors.literals.size();
  for (Variable gate = circuit.size(); gate-- > circuit.variables();) {
    if (!needed[gate]) continue;
    define_gate(factors, gate, circuit.inputs(gate));
    need(circuit.inputs(gate));
  }
  return factors;
}

}  // namespace

std::optional<Factors> factors_of(const Formula& formula, core::Watch& watch) {
  core::Pacer pacer(watch);
  if (formula.size() + formula.distribution().variables() > kMaxVariables) return std::nullopt;
  if (!formula.is_flat()) {
    const Circuit& circuit = formula.gates().circuit;
    if (circuit.has_loops() || circuit.threshold_cells() > 0) return std::nullopt;
    return factors_of_gates(circuit, formula.gates().outputs[0], pacer);
  }
  const CubeList& cubes = formula.dnf(watch).cubes();
  for (std::size_t i = 0; i < cubes.size(); ++i, pacer.step()) {
    if (cubes.width(i) > kMostTableVariables) return std::nullopt;
  }
  return Factors{cubes, cubes.size(), formula.distribution().variables()};
}

}  // namespace dnfcount::dnf
