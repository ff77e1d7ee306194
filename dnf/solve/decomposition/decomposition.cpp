#include "dnf/solve/decomposition/decomposition.hpp"

namespace dnfcount::dnf {

Probability Decomposition::evaluate(std::span<const Probability> of_cores) const {
  core::Watch endless;  // this also follows a stop
  core::Pacer pacer(endless);
  std::vector<Probability> values;
  std::vector<Probability> inputs;
  for (const Node& node : nodes) {
    inputs.clear();
    for (const std::size_t child : node.children) inputs.push_back(std::move(values[child]));
    values.push_back(node.constant + (node.core      ? node.factor * of_cores[*node.core]
                                      : node.combine ? node.factor * node.combine(inputs, pacer)
                                                     : node.factor));
  }
  return std::move(values.back());
}

void Decomposition::narrow(Bounds& whole, std::span<const Bounds* const> of_cores) const {
  std::vector<Probability> values(of_cores.size());
  const auto at = [&](auto point) {
    for (std::size_t i = 0; i < values.size(); ++i) values[i] = {point(*of_cores[i])};
    return evaluate(values).value;
  };
  const auto interval_of = [&](core::Interval Bounds::*member) {
    return core::Interval{at([&](const Bounds& core) { return (core.*member).lower; }),
                          at([&](const Bounds& core) { return (core.*member).upper; })};
  };
  const auto all = [&](auto test) { return std::all_of(of_cores.begin(), of_cores.end(), test); };
  const core::Interval interval = interval_of(&Bounds::interval);
  if (interval.lower > whole.interval.lower || interval.upper < whole.interval.upper) {
    for (const Bounds* core : of_cores) whole.credit(*core);
  }
  whole.derive(interval_of(&Bounds::proven), interval, all([](const Bounds* core) { return core->settled; }));
  if (all([](const Bounds* core) { return core->guess.has_value(); }))
    whole.guess = at([](const Bounds& core) { return core.likeliest(); });
}

// With the other cores fixed, the formula's probability is a + b x for a core's x, and a / b is an offset.
// Over the others' intervals, a is least at their lower ends, and a + b is greatest at their upper ends.
std::vector<core::Wide> Decomposition::offsets(std::span<const core::Interval> of_cores) const {
  std::vector<core::Wide> result(cores.size());
  std::vector<Probability> lower;
  std::vector<Probability> upper;
  for (const core::Interval& interval : of_cores) {
    lower.push_back({interval.lower});
    upper.push_back({interval.upper});
  }
  for (std::size_t i = 0; is_unate && i < result.size(); ++i) {
    lower[i] = {core::Wide()};
    upper[i] = {core::Wide(1)};
    const core::Wide least = evaluate(lower).value;
    const core::Wide most = evaluate(upper).value;
    // The last term is more than the subtraction can lose.
    result[i] = most.is_zero() ? core::Wide(1, 100) : least / (most - least + most * kWideRounding);
    lower[i] = {of_cores[i].lower};
    upper[i] = {of_cores[i].upper};
  }
  return result;
}

}  // namespace dnfcount::dnf
