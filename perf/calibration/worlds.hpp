#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <dnfcount/dnfcount.hpp>
#include <vector>

#include "core/random.hpp"

namespace dnfcount::perf {

/// A formula with few enough events to list its worlds, so its importance and the distribution of its models
/// are known without the library. Variables count from 1, the events first and then the gates.
struct SmallFormula {
  struct Voting {
    std::uint32_t least;
    std::vector<int> inputs;
  };

  std::string name;
  std::vector<double> p;
  std::vector<Voting> gates = {};
  std::vector<std::vector<int>> cubes = {};

  /// Each literal is negated with the chance `negation` in 8.
  static SmallFormula random(std::string name, std::vector<double> p, int gates, int cubes, int width,
                             unsigned negation, core::Random& random) {
    SmallFormula made{std::move(name), std::move(p)};
    const auto literals = [&](std::uint64_t count) {
      const std::size_t nodes = made.p.size() + made.gates.size();
      std::vector<int> list;
      while (list.size() < count) {
        const int node = static_cast<int>(list.empty() && gates > 0 ? nodes : 1 + random.below(nodes));
        list.push_back(random.below(8) < negation ? -node : node);
      }
      return list;
    };
    for (int gate = 0; gate < gates; ++gate) {
      const std::uint64_t count = 3 + random.below(3);
      made.gates.push_back({static_cast<std::uint32_t>(1 + random.below(count - 1)), literals(count)});
    }
    for (int cube = 0; cube < cubes; ++cube) made.cubes.push_back(literals(width + random.below(2)));
    return made;
  }

  [[nodiscard]] Formula formula() const {
    Formula made(static_cast<std::uint32_t>(p.size() + gates.size()));
    std::uint32_t variable = 0;
    for (const double probability : p) made.set_probability(++variable, probability);
    for (const Voting& gate : gates) made.add_gate(++variable, gate.least, gate.inputs);
    for (const std::vector<int>& cube : cubes) made.add_cube(cube);
    return made;
  }

  /// Event v is bit v - 1 of a world.
  [[nodiscard]] bool holds(std::size_t world) const {
    std::vector<bool> values;
    values.reserve(p.size() + gates.size());
    for (std::size_t i = 0; i < p.size(); ++i) values.push_back((world >> i & 1) != 0);
    const auto is_true = [&](int literal) { return values[std::abs(literal) - 1] == (literal > 0); };
    for (const Voting& gate : gates)
      values.push_back(std::count_if(gate.inputs.begin(), gate.inputs.end(), is_true) >= gate.least);
    return std::any_of(cubes.begin(), cubes.end(), [&](const std::vector<int>& cube) {
      return std::all_of(cube.begin(), cube.end(), is_true);
    });
  }

  /// The weight of a world, without that of event `left_out`.
  [[nodiscard]] long double weight(std::size_t world, std::size_t left_out = 0) const {
    long double product = 1;
    for (std::size_t i = 0; i < p.size(); ++i) {
      if (i + 1 != left_out) product *= (world >> i & 1) != 0 ? p[i] : 1.0L - p[i];
    }
    return product;
  }

  /// The probability, and for each event its measures in the order of measures_of.
  struct Truth {
    long double probability = 0;
    std::vector<std::array<long double, 5>> measures;
    std::vector<long double> pivotal;  ///< that flipping the event changes the formula
  };
  [[nodiscard]] Truth truth() const {
    Truth found;
    std::vector<bool> table;
    for (std::size_t world = 0; world >> p.size() == 0; ++world) {
      table.push_back(holds(world));
      if (table.back()) found.probability += weight(world);
    }
    for (std::size_t i = 0; i < p.size(); ++i) {
      std::array<long double, 4> by_outcome{};  // with the event true in bit 1, and false in bit 0
      for (std::size_t world = 0; world < table.size(); ++world) {
        if ((world >> i & 1) == 0)
          by_outcome[(table[world | std::size_t{1} << i] ? 2 : 0) + (table[world] ? 1 : 0)] +=
              weight(world, i + 1);
      }
      const long double slope = by_outcome[2] - by_outcome[1];
      const long double raw = (by_outcome[3] + by_outcome[2]) / found.probability;
      found.measures.push_back({slope, p[i] * slope / found.probability, p[i] * raw, raw,
                                found.probability / (by_outcome[3] + by_outcome[1])});
      found.pivotal.push_back(by_outcome[2] + by_outcome[1]);
    }
    return found;
  }
};

inline std::array<Measure, 5> measures_of(const EventImportance& event) {
  return {event.birnbaum, event.criticality, event.diagnosis, event.raw, event.rrw};
}

inline long double value_of(const Number& number) {
  return std::ldexp(static_cast<long double>(number.mantissa), static_cast<int>(number.exponent));
}

/// Whether every interval holds the truth, which may itself be off by `slack` of its terms.
inline bool covers(const Importance& found, const SmallFormula& formula, const SmallFormula::Truth& truth,
                   long double slack = 1e-12L) {
  const auto holds = [](const Number& lower, const Number& upper, long double value, long double room) {
    if (std::isnan(value)) return std::isnan(lower.mantissa);
    return std::isinf(value) ? std::isinf(upper.mantissa)
                             : value_of(lower) - room <= value && value <= value_of(upper) + room;
  };
  bool all = holds(found.answer.result.lower, found.answer.result.upper, truth.probability,
                   slack * truth.probability);
  std::vector<long double> unlisted = truth.pivotal;
  for (const EventImportance& event : found.events) {
    const std::size_t i = event.variable - 1;
    unlisted.at(i) = 0;
    const std::array<long double, 5>& wanted = truth.measures[i];
    const std::array terms = {truth.pivotal[i], formula.p[i] * truth.pivotal[i] / truth.probability,
                              wanted[2], wanted[3], wanted[4]};
    for (std::size_t k = 0; k < wanted.size(); ++k)
      all =
          all && holds(measures_of(event)[k].lower, measures_of(event)[k].upper, wanted[k], slack * terms[k]);
  }
  return all && std::all_of(unlisted.begin(), unlisted.end(), [](long double chance) { return chance == 0; });
}

/// Whether the intervals are as narrow as the interface promises.
inline bool is_narrow(const Importance& found, double epsilon) {
  return std::all_of(found.events.begin(), found.events.end(), [&](const EventImportance& event) {
    return std::isnan(event.criticality.value.mantissa) ||
           (value_of(event.criticality.upper) - value_of(event.criticality.lower) <= 2 * epsilon &&
            value_of(event.raw.upper) <=
                (1 + epsilon) * (1 + epsilon) * std::max(value_of(event.raw.lower), 1.0L));
  });
}

}  // namespace dnfcount::perf
