// A hidden literal may as well be false wherever none of its clauses needs it, since that satisfies the
// clauses of its negation. This makes it a gate over the other variables of its clauses, once those are all
// settled.

#include <algorithm>

#include "apps/cnfcount/definitions.hpp"

namespace dnfcount::cnf {

void add_one_sided_definitions(std::vector<Definition>& gates, const Cnf& cnf, const Occurrences& occurrences,
                               core::Pacer& pacer) {
  if (cnf.counted == cnf.variables) return;
  std::vector<bool> open(cnf.variables, true);
  std::fill_n(open.begin(), cnf.counted, false);
  for (const Definition& gate : gates) {
    open[gate.variable()] = false;
    for (const dnf::Variable input : gate.inputs) open[input] = false;
    pacer.step(gate.inputs.size());
  }
  for (const dnf::Literal literal : cnf.parities.literals) open[dnf::variable_of(literal)] = false;
  const auto is_open = [&](dnf::Literal literal) -> bool { return open[dnf::variable_of(literal)]; };

  std::vector<std::size_t> open_in(cnf.clauses.size());
  std::vector<std::size_t> waiting(2 * std::size_t{cnf.variables});  // its clauses with another open variable
  for (std::size_t i = 0; i < open_in.size(); ++i, pacer.step(16)) {
    open_in[i] = std::ranges::count_if(cnf.clauses[i], is_open);
    for (const dnf::Literal literal : cnf.clauses[i]) waiting[literal] += open_in[i] > 1 ? 1 : 0;
  }
  std::vector<dnf::Literal> ready;
  for (dnf::Literal literal = 0; literal < waiting.size(); ++literal) {
    if (is_open(literal) && waiting[literal] == 0) ready.push_back(literal);
  }
  for (std::size_t next = 0; next < ready.size(); ++next) {
    const dnf::Literal output = ready[next];
    if (!is_open(output)) continue;
    open[dnf::variable_of(output)] = false;
    Definition& gate = gates.emplace_back(Definition{output, {}, {}, false});
    for (const std::uint32_t line : occurrences.of_literal(output)) {
      gate.lines.push_back(line);
      for (const dnf::Literal literal : cnf.clauses[line]) {
        if (literal != output) gate.inputs.push_back(dnf::variable_of(literal));
      }
    }
    for (const std::uint32_t line : occurrences.of_variable(gate.variable())) {
      pacer.step(16);
      if (--open_in[line] != 1) continue;
      const dnf::Literal last = *std::ranges::find_if(cnf.clauses[line], is_open);
      if (--waiting[last] == 0) ready.push_back(last);
    }
  }
}

}  // namespace dnfcount::cnf
