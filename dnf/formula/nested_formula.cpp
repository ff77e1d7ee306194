#include "dnf/formula/nested_formula.hpp"

#include "core/error.hpp"
#include "core/text.hpp"

namespace dnfcount::dnf {
namespace {

/// "At least k" as "and" and "or": at least j of the inputs from the i-th on hold if j of the later ones do,
/// or this one and j - 1 of them. Only the j that can still reach k are built, which makes k (n - k + 1)
/// cells.
Literal voting_gate(Circuit& circuit, std::size_t least, std::span<const Literal> inputs,
                    core::Pacer& pacer) {
  std::vector<Literal> at_least(least + 1, circuit.constant(false));
  at_least[0] = circuit.constant(true);
  for (std::size_t i = inputs.size(); i-- > 0;) {
    for (std::size_t j = std::min(least, inputs.size() - i); j > 0 && j + i >= least; --j) {
      std::array both = {inputs[i], at_least[j - 1]};
      std::array either = {circuit.all_of(both, pacer), at_least[j]};
      at_least[j] = circuit.any_of(either, pacer);
    }
  }
  return at_least[least];
}

/// `memory` is lowered by what a voting gate takes.
Literal compile_gate(Circuit& circuit, std::size_t least, std::vector<Literal>& inputs, double& memory,
                     core::Pacer& pacer) {
  constexpr double kCellBytes = 400;  // two gates, here and in the engines' copies
  least -= std::min<std::size_t>(least, std::erase(inputs, circuit.constant(true)));
  std::erase(inputs, circuit.constant(false));
  if (least == 0 || least > inputs.size()) return circuit.constant(least == 0);
  if (least == 1) return circuit.any_of(inputs, pacer);
  if (least == inputs.size()) return circuit.all_of(inputs, pacer);
  memory -= kCellBytes * static_cast<double>(least) * static_cast<double>(inputs.size() - least + 1);
  if (memory < 0) {
    throw core::LimitError(core::text("a gate of at least ", least, " of ", inputs.size(),
                                      " inputs does not fit the memory limit; raise --memory-limit"));
  }
  std::sort(inputs.begin(), inputs.end());  // so that equal gates come out equal
  return voting_gate(circuit, least, inputs, pacer);
}

}  // namespace

NestedFormula compile(const Network& network, Cube tops, bool integral, double memory, core::Watch& watch,
                      Events* events) {
  core::Pacer pacer(watch);
  const auto is_constant = [&](Variable event) {
    if (events != nullptr && events->kept[event]) return false;
    return network.probabilities(event)[0].is_zero() || network.probabilities(event)[1].is_zero();
  };
  const std::vector<bool> needed = network.cone(tops, pacer);
  std::uint32_t variables = 0;
  for (Variable node = 0; node < network.size(); ++node, pacer.step()) {
    if (needed[node] && network.is_event(node) && !is_constant(node)) ++variables;
  }

  NestedFormula formula{Distribution(variables, integral), Circuit(variables), {}};
  core::Buffer<Literal> compiled(network.size());
  const auto literal_of = [&](Literal literal) { return compiled[variable_of(literal)] ^ literal % 2; };
  std::vector<Literal> inputs;
  Variable next = 0;
  for (Variable node = 0; node < network.size(); ++node) {
    pacer.step(4);
    if (!needed[node]) continue;
    if (!network.is_event(node)) {
      inputs.clear();
      for (const Literal input : network.inputs(node)) inputs.push_back(literal_of(input));
      compiled[node] = compile_gate(formula.circuit, network.least(node), inputs, memory, pacer);
    } else if (const Distribution::Pair& pair = network.probabilities(node); is_constant(node)) {
      compiled[node] = formula.circuit.constant(pair[1].is_zero());
    } else {
      if (pair[0] != pair[1]) formula.distribution.set(next, pair);
      if (events != nullptr) events->nodes.push_back(node);
      compiled[node] = make_literal(next++);
    }
  }
  for (const Literal top : tops) formula.tops.push_back(literal_of(top));
  return formula;
}

ProblemNetwork::ProblemNetwork(const Problem& problem, core::Watch& watch)
    : problem_(problem), pacer_(watch) {
  for (const Weights::Entry& entry : problem.weights.entries()) {
    const auto& weight = problem.weights.pair(entry);
    const core::Wide sum = problem.weights.sum(entry);
    scale_ = scale_ * sum;
    nodes_.insert(entry.variable);
    literals_.push_back(add_event(entry.variable, {weight[0] / sum, weight[1] / sum}));
    pacer_.step(32);
  }
  const auto unweighted =
      static_cast<std::int64_t>(problem.counted_variables() - problem.weights.entries().size());
  if (!problem.halves_by_default) scale_ = scale_.shifted(unweighted);
  const GateList& gates = problem.gates;
  for (std::size_t i = 0; i < gates.size(); ++i) {
    const Literal gate = network_.at_least(gates.least(i), nodes_of(gates.inputs(i)));
    nodes_.insert(gates.variable(i));
    literals_.push_back(gate);
  }
}

bool ProblemNetwork::integral() const {
  return problem_.weights.empty() && is_printable(problem_.counted_variables());
}

Literal ProblemNetwork::add_event(Variable variable, const Distribution::Pair& probabilities) {
  variables_.resize(network_.size());
  variables_.push_back(variable);
  return network_.event(probabilities);
}

/// A variable that has not been met is a fair event.
Literal ProblemNetwork::node_of(Literal literal) {
  const std::uint32_t number = nodes_.insert(variable_of(literal));
  if (number == literals_.size()) literals_.push_back(add_event(variable_of(literal), pair_of(0.5)));
  return literals_[number] ^ literal % 2;
}

/// Valid until the next call.
Cube ProblemNetwork::nodes_of(Cube literals) {
  scratch_.clear();
  for (const Literal literal : literals) scratch_.push_back(node_of(literal));
  pacer_.step(8 + 4 * literals.size());
  return scratch_;
}

Literal ProblemNetwork::any_cube() {
  std::vector<Literal> lines;
  for (std::size_t i = 0; i < problem_.cubes.size(); ++i)
    lines.push_back(network_.all_of(nodes_of(problem_.cubes[i])));
  return network_.any_of(lines);
}

Literal ProblemNetwork::all_clauses() {
  std::vector<Literal> lines;
  for (std::size_t i = 0; i < problem_.cubes.size(); ++i)
    lines.push_back(network_.any_of(nodes_of(problem_.cubes[i])));
  for (std::size_t i = 0; i < problem_.parities.size(); ++i)
    lines.push_back(network_.parity(nodes_of(problem_.parities[i])));
  return network_.all_of(lines);
}

}  // namespace dnfcount::dnf
