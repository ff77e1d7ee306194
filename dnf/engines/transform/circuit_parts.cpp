#include "dnf/engines/transform/circuit_parts.hpp"

#include <numeric>

namespace dnfcount::dnf {

std::vector<std::vector<Literal>> independent_inputs(const Circuit& circuit, Variable gate,
                                                     core::Pacer& pacer) {
  core::Buffer<Variable> parents(circuit.size());  // a union-find forest
  std::iota(parents.begin(), parents.end(), 0);
  const auto root = [&](Variable node) {
    while (parents[node] != node) node = parents[node] = parents[parents[node]];
    return node;
  };
  for (Variable below = circuit.variables(); below < gate; ++below) {
    for (const Literal input : circuit.inputs(below)) parents[root(variable_of(input))] = below;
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
