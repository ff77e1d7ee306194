#include "apps/cnfcount/circuit.hpp"

#include <algorithm>
#include <boost/range/adaptor/reversed.hpp>

namespace dnfcount::cnf {
namespace {

using core::Wide;
using dnf::Literal;
using dnf::Variable;

/// Keeps the cone of influence of the constraints, and numbers an independent support first.
class ConeOfInfluence {
 public:
  ConeOfInfluence(const Cnf& cnf, std::vector<Definition> gates, core::Pacer& pacer)
      : cnf_(cnf),
        gates_(std::move(gates)),
        pacer_(pacer),
        is_gate_(cnf.variables),
        determined_(cnf.variables),
        needed_(cnf.variables),
        kept_(cnf.lines(), true),
        numbers_(cnf.variables) {}

  Circuit extract() {
    find_determined();
    find_needed();
    number_variables();
    copy_lines();
    weigh_gates();
    return std::move(circuit_);
  }

 private:
  [[nodiscard]] bool is_shown(Variable variable) const { return variable < cnf_.counted; }
  [[nodiscard]] bool is_support(Variable variable) const {
    return is_shown(variable) && !determined_[variable];
  }
  [[nodiscard]] Literal renamed(Literal literal) const {
    return dnf::make_literal(numbers_[dnf::variable_of(literal)], dnf::is_negated(literal));
  }

  /// A gate is determined if each of its inputs is shown or determined. A shown gate that depends on a hidden
  /// input is not, and so it stays in the support.
  void find_determined() {
    for (const Definition& gate : gates_) {
      is_gate_[gate.variable()] = true;
      determined_[gate.variable()] = std::ranges::all_of(
          gate.inputs, [&](Variable input) { return is_shown(input) || determined_[input]; });
      for (const std::uint32_t line : gate.lines) kept_[line] = false;
      pacer_.step(8 * gate.lines.size());
    }
  }

  void find_needed() {
    for (std::size_t line = 0; line < kept_.size(); ++line, pacer_.step(8)) {
      for (const Literal literal : kept_[line] ? cnf_.line(line) : dnf::Cube())
        needed_[dnf::variable_of(literal)] = true;
    }
    for (const Definition& gate : boost::adaptors::reverse(gates_)) {
      if (is_support(gate.variable()) || cnf_.is_weighted(gate.variable())) needed_[gate.variable()] = true;
      if (!needed_[gate.variable()]) continue;
      for (const Variable input : gate.inputs) needed_[input] = true;
      for (const std::uint32_t line : gate.lines) kept_[line] = true;
      pacer_.step(8 * gate.lines.size());
    }
  }

  /// The support comes first, then a new input for each determined gate with weights, and then the rest.
  void number_variables() {
    Cnf& to = circuit_.cnf;
    circuit_.is_closed = true;
    for (Variable variable = 0; variable < cnf_.counted; ++variable) {
      if (determined_[variable] && cnf_.is_weighted(variable)) {
        weighted_gates_.push_back(variable);
      } else if (determined_[variable]) {
        circuit_.factor = circuit_.factor.shifted(-1);
      } else if (needed_[variable]) {
        numbers_[variable] = to.counted++;
        if (!cnf_.weights.empty()) to.weights.push_back(cnf_.weights[variable]);
      }
    }
    to.variables = to.counted += weighted_gates_.size();
    for (Variable variable = 0; variable < cnf_.variables; ++variable) {
      if (!needed_[variable] || is_support(variable)) continue;
      numbers_[variable] = to.variables++;
      if (!is_gate_[variable]) circuit_.is_closed = false;
    }
  }

  void copy_lines() {
    Cnf& to = circuit_.cnf;
    std::vector<std::uint32_t> places(kept_.size());
    for (std::size_t line = 0; line < kept_.size(); ++line, pacer_.step(16)) {
      if (!kept_[line]) continue;
      // The clauses of weigh_gates will stand before the XOR clauses.
      places[line] = to.lines() + (cnf_.is_parity(line) ? weighted_gates_.size() : 0);
      dnf::CubeList& list = cnf_.is_parity(line) ? to.parities : to.clauses;
      for (const Literal literal : cnf_.line(line)) list.literals.push_back(renamed(literal));
      list.end_cube();
    }
    for (Definition& gate : gates_) {
      if (!needed_[gate.variable()]) continue;
      gate.output = renamed(gate.output);
      for (Variable& input : gate.inputs) input = numbers_[input];
      for (std::uint32_t& line : gate.lines) line = places[line];
      pacer_.step(8 * gate.lines.size());
      circuit_.gates.push_back(std::move(gate));
    }
  }

  /// A gate's weights p < q become the factor q, and the constraint that its lighter literal implies a new
  /// input of probability p / q.
  void weigh_gates() {
    Cnf& to = circuit_.cnf;
    for (const Variable gate : weighted_gates_) {
      const Literal heavier = dnf::negation(cnf_.lighter(gate));
      const Wide p = cnf_.probability(dnf::negation(heavier));
      const Wide q = cnf_.probability(heavier);
      to.clauses.push_back(std::array{dnf::make_literal(to.weights.size()), renamed(heavier)});
      to.weights.push_back({p / q, (q - p) / q});
      circuit_.factor = circuit_.factor * q;
    }
  }

  const Cnf& cnf_;
  std::vector<Definition> gates_;
  core::Pacer& pacer_;
  std::vector<bool> is_gate_;
  std::vector<bool> determined_;
  std::vector<bool> needed_;
  std::vector<bool> kept_;  // by line
  std::vector<Variable> numbers_;
  std::vector<Variable> weighted_gates_;
  Circuit circuit_;
};

}  // namespace

Circuit Circuit::recover(Cnf cnf, const dnf::Limits& limits, core::Watch& watch) {
  core::Pacer pacer(watch);
  const Wide fixed = propagate_units(cnf, watch);
  std::vector<Definition> gates;
  if (cnf.solver_bytes() <= limits.memory) {  // the candidates take about as much room as a SAT solver
    const Occurrences occurrences(cnf, pacer);
    gates = order_definitions(find_definitions(cnf, occurrences, pacer), cnf, occurrences, pacer);
    add_one_sided_definitions(gates, cnf, occurrences, pacer);
  }
  const std::size_t found = gates.size();
  Circuit circuit = ConeOfInfluence(cnf, std::move(gates), pacer).extract();
  circuit.factor = circuit.factor * fixed;
  limits.say("the clauses define ", found, " gates, of which ", circuit.gates.size(),
             " are needed; the independent support has ", circuit.cnf.counted, " variables",
             circuit.is_closed ? "" : ", and some hidden variables have no definition");
  return circuit;
}

bool Circuit::is_often_satisfied(core::Random random, core::Watch& watch) const {
  constexpr int kWords = 256;
  core::Pacer pacer(watch);
  const std::vector<std::uint32_t> lines = constraints();
  std::vector<std::uint64_t> values(cnf.variables);
  const auto value = [&](Literal literal) {
    return values[dnf::variable_of(literal)] ^ -std::uint64_t{literal % 2};
  };
  const auto holds = [&](std::uint32_t line) {
    std::uint64_t word = 0;
    for (const Literal literal : cnf.line(line))
      word = cnf.is_parity(line) ? word ^ value(literal) : word | value(literal);
    pacer.step(cnf.line(line).size());
    return word;
  };
  for (int i = 0; i < kWords; ++i) {
    for (std::uint64_t& word : std::span(values).first(cnf.counted)) word = random();
    for (const Definition& gate : gates) {
      // The output is false, except where that breaks one of its lines.
      std::uint64_t& word = values[gate.variable()] = -std::uint64_t{gate.output % 2};
      std::uint64_t unbroken = ~std::uint64_t{0};
      for (const std::uint32_t line : gate.lines) unbroken &= holds(line);
      word ^= ~unbroken;
    }
    std::uint64_t models = ~std::uint64_t{0};
    for (std::size_t j = 0; j < lines.size() && models != 0; ++j) models &= holds(lines[j]);
    if (models != 0) return true;
  }
  return false;
}

std::vector<std::uint32_t> Circuit::constraints() const {
  std::vector<bool> defines(cnf.lines());
  for (const Definition& gate : gates) {
    for (const std::uint32_t line : gate.lines) defines[line] = true;
  }
  std::vector<std::uint32_t> lines;
  for (std::uint32_t line = 0; line < defines.size(); ++line) {
    if (!defines[line]) lines.push_back(line);
  }
  return lines;
}

Literal Circuit::add_to(dnf::Instance& instance, core::Watch& watch) const {
  core::Pacer pacer(watch);
  instance.variables = cnf.counted;
  std::vector<Literal> values(cnf.variables);
  for (Variable variable = 0; variable < cnf.counted; ++variable) {
    values[variable] = dnf::make_literal(variable);
    if (cnf.is_weighted(variable)) instance.weights.set(variable, cnf.weights[variable]);
  }
  std::vector<Literal> inputs;
  // The line's value without the literal of the variable `skipped`.
  const auto add_line = [&](std::size_t line, Variable skipped) {
    inputs.clear();
    for (const Literal literal : cnf.line(line)) {
      if (dnf::variable_of(literal) != skipped)
        inputs.push_back(values[dnf::variable_of(literal)] ^ literal % 2);
      pacer.step(16);
    }
    if (cnf.is_parity(line)) return instance.parity(inputs);
    return inputs.size() == 1 ? inputs[0] : instance.any_of(inputs);
  };
  std::vector<Literal> terms;
  for (const Definition& gate : gates) {
    terms.clear();
    Literal output = gate.output;
    for (const std::uint32_t line : gate.lines) {
      const Literal own = *std::ranges::find(cnf.line(line), gate.variable(), dnf::variable_of);
      if (cnf.is_parity(line)) output = own;
      if (own == output) terms.push_back(dnf::negation(add_line(line, gate.variable())));
    }
    values[gate.variable()] = (terms.size() == 1 ? terms[0] : instance.any_of(terms)) ^ output % 2;
  }
  terms.clear();
  for (const std::uint32_t line : constraints()) terms.push_back(add_line(line, cnf.variables));
  return instance.all_of(terms);
}

}  // namespace dnfcount::cnf
