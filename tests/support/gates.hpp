#pragma once

#include <vector>

#include "core/random.hpp"
#include "dnf/formula/circuit.hpp"
#include "dnf/formula/distribution.hpp"

namespace dnfcount::test {

/// Random nested gates with negations, and their truth table.
struct RandomCircuit {
  RandomCircuit(std::uint32_t variables, int gates, core::Random& random)
      : circuit(variables), distribution(variables) {
    core::Watch watch;
    core::Pacer pacer(watch);
    std::vector<dnf::Literal> pool;
    std::vector<std::vector<bool>> tables;  // of the pool, computed without the circuit
    for (dnf::Variable v = 0; v < variables; ++v) {
      const double p = std::array{0.5, 0.3, 0.9, 0.02, 0.001}[random.below(5)];
      distribution.set(v, {core::Wide(p), core::Wide(1) - core::Wide(p)});
      pool.push_back(dnf::make_literal(v));
      std::vector<bool>& column = tables.emplace_back(std::size_t{1} << variables);
      for (std::size_t x = 0; x < column.size(); ++x) column[x] = (x >> v & 1) != 0;
    }
    for (int gate = 0; gate < gates; ++gate) {
      const bool all = gate % 2 == 0;
      std::vector<dnf::Literal> inputs;
      std::vector<bool> values(tables[0].size(), all);
      for (std::uint64_t k = 2 + random.below(4); k > 0; --k) {
        const std::size_t input = k == 1 ? pool.size() - 1 : random.below(pool.size());
        const bool negated = random.below(4) == 0;
        inputs.push_back(negated ? dnf::negation(pool[input]) : pool[input]);
        for (std::size_t x = 0; x < values.size(); ++x)
          values[x] = (tables[input][x] != negated) == all ? values[x] : !all;
      }
      pool.push_back(all ? circuit.all_of(inputs, pacer) : circuit.any_of(inputs, pacer));
      tables.push_back(values);
    }
    top = pool.back();
    table = tables.back();
  }

  [[nodiscard]] double probability() const {
    double sum = 0;
    for (std::size_t x = 0; x < table.size(); ++x) {
      double weight = table[x] ? 1 : 0;
      for (dnf::Variable v = 0; v < circuit.variables(); ++v) {
        weight *= distribution.probability(dnf::make_literal(v, (x >> v & 1) == 0)).to_double();
      }
      sum += weight;
    }
    return sum;
  }

  dnf::Circuit circuit;
  dnf::Distribution distribution;
  dnf::Literal top;
  std::vector<bool> table;  ///< by assignment, with variable v in bit v
};

}  // namespace dnfcount::test
