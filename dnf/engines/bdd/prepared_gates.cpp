#include "dnf/engines/bdd/prepared_gates.hpp"

#include <bit>
#include <vector>

#include "core/error.hpp"
#include "core/paced.hpp"

namespace dnfcount::dnf {
namespace {

/// 31 bits that rise with a probability, and tell values apart near both 0 and 1.
std::uint64_t rank_of(double holds, double fails) {
  const auto bits = [](double small) { return std::bit_cast<std::uint64_t>(std::min(small, 0.5)) >> 32; };
  return holds < 0.5 ? bits(holds) : 2 * bits(0.5) - bits(fails);
}

}  // namespace

VariableOrder::VariableOrder(core::Buffer<Variable> by_level, std::uint32_t count)
    : variables(std::move(by_level)), levels(count) {
  for (std::uint32_t level = 0; level < variables.size(); ++level) levels[variables[level]] = level;
}

PreparedGates::PreparedGates(const Circuit& circuit, Cube outputs, const Distribution& distribution,
                             core::Watch& watch)
    : distribution_(distribution), top_(outputs[0]), variables_(circuit.variables()) {
  core::ensure(circuit.threshold_cells() == 0, "engines get no threshold gates");
  core::Pacer pacer(watch);
  std::vector<bool> needed(circuit.size());
  for (const Literal top : outputs) needed[variable_of(top)] = true;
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

}  // namespace dnfcount::dnf
