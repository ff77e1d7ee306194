// Cardinality constraints, such as SQL's count(*) = k over the rows that join to one uncertain row. Their two
// threshold gates share all inputs, so no other rule splits them. But at least one cube has to hold, and so
// do the literals that all the cubes have. Given those, the cubes are independent, and their number has a
// Poisson binomial distribution.

#include "dnf/solve/decomposition/cardinality.hpp"

#include "dnf/formula/threshold.hpp"

namespace dnfcount::dnf {
namespace {

/// The probability that at least `least` of the events hold, and fewer than `bound`. It never subtracts.
Probability between(std::size_t least, std::size_t bound, std::span<const std::array<Probability, 2>> events,
                    core::Pacer& pacer) {
  const Probability zero = Probability::of(core::Dyadic());
  const Probability one = Probability::of(core::Dyadic(1));
  if (bound > events.size()) return at_least(least, events, std::identity(), zero, one, pacer)[0];
  std::vector<Probability> exactly(bound, zero);
  exactly[0] = one;
  for (std::size_t seen = 1; seen <= events.size(); ++seen) {
    const auto& [holds, fails] = events[seen - 1];
    const std::size_t fewest = least - std::min(least, events.size() - seen);  // that can still reach `least`
    for (std::size_t j = std::min(seen + 1, bound); j-- > fewest; pacer.step(16))
      exactly[j] = j > 0 ? exactly[j] * fails + exactly[j - 1] * holds : exactly[j] * fails;
  }
  Probability sum = zero;
  for (const Probability& term : std::span(exactly).subspan(std::min(least, bound))) sum = sum + term;
  return sum;
}

}  // namespace

std::optional<Probability> cardinality_probability(const WeightedCircuit& gates, core::Watch& watch) {
  const Circuit& circuit = gates.circuit;
  const auto is_threshold = [&](Literal literal) {
    return !is_negated(literal) && circuit.is_gate(variable_of(literal)) &&
           circuit.is_threshold(variable_of(literal));
  };
  Literal lower = gates.outputs[0];
  std::optional<Literal> upper;
  if (!is_threshold(lower)) {
    const Cube both = circuit.inputs(variable_of(lower));
    if (is_negated(lower) || both.size() != 2) return std::nullopt;
    const std::size_t first = is_negated(both[0]) ? 1 : 0;
    lower = both[first];
    upper = negation(both[1 - first]);
    if (!is_threshold(lower) || !is_threshold(*upper) ||
        !std::ranges::equal(circuit.inputs(variable_of(lower)), circuit.inputs(variable_of(*upper))))
      return std::nullopt;
  }

  core::Pacer pacer(watch);
  const Cube inputs = circuit.inputs(variable_of(lower));
  std::vector<Cube> cubes;
  std::vector<std::uint32_t> uses(2 * std::size_t{circuit.variables()});
  for (const Literal& input : inputs) {
    const bool is_gate = circuit.is_gate(variable_of(input));
    if (is_gate && (is_negated(input) || is_threshold(input))) return std::nullopt;
    for (const Literal literal :
         cubes.emplace_back(is_gate ? circuit.inputs(variable_of(input)) : Cube(&input, 1))) {
      if (circuit.is_gate(variable_of(literal))) return std::nullopt;
      ++uses[literal];
      pacer.step(4);
    }
  }
  Probability common = Probability::of(core::Dyadic(1));
  for (Literal literal = 0; literal < uses.size(); ++literal) {
    if (uses[literal] == inputs.size() && uses[negation(literal)] == 0) {
      common = common * gates.distribution.exact_probability(literal);
    } else if (uses[literal] > 0 && uses[literal] + uses[negation(literal)] > 1) {
      return std::nullopt;
    }
  }

  std::vector<std::array<Probability, 2>> events;
  for (const Cube cube : cubes) {
    auto& [holds, fails] =
        events.emplace_back(std::array{Probability::of(core::Dyadic(1)), Probability::of(core::Dyadic())});
    for (const Literal literal : cube) {
      if (uses[literal] > 1) continue;
      fails = fails + holds * gates.distribution.exact_probability(negation(literal));
      holds = holds * gates.distribution.exact_probability(literal);
    }
  }
  const std::size_t least = circuit.least(variable_of(lower));
  const std::size_t bound = upper ? circuit.least(variable_of(*upper)) : inputs.size() + 1;
  require_few_steps(least, inputs.size(), watch);
  return common * between(least, bound, events, pacer);
}

}  // namespace dnfcount::dnf
