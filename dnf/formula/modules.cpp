#include "dnf/formula/modules.hpp"

#include "dnf/formula/threshold.hpp"

namespace dnfcount::dnf {

Literal Modules::add(std::size_t least, Cube inputs, const ProbabilityPair& pair) {
  inputs_.push_back(inputs);
  least_.push_back(static_cast<std::uint32_t>(least));
  pairs_.push_back(pair);
  return make_literal(size() - 1);
}

ProbabilityPair Modules::compute(std::size_t least, Cube inputs, core::Pacer& pacer) const {
  return dnf::at_least(
      least, inputs, [&](Literal input) { return pair(input); }, core::Wide(), core::Wide(1), pacer);
}

// An "or" is stored as the negation of the "and" of the negations, which has the quicker rules.
Literal Modules::at_least(std::size_t least, Cube inputs, core::Pacer& pacer) {
  if (inputs.size() == 1) return inputs[0];
  if (least != 1) return add(least, inputs, compute(least, inputs, pacer));
  std::vector<Literal> negated(inputs.size());
  std::transform(inputs.begin(), inputs.end(), negated.begin(), negation);
  return negation(add(negated.size(), negated, compute(negated.size(), negated, pacer)));
}

void Modules::assume(std::span<const Variable> cores, std::span<const ProbabilityPair> pairs,
                     core::Pacer& pacer) {
  std::vector<bool> changed(size());
  for (std::size_t i = 0; i < cores.size(); ++i) {
    pairs_[cores[i]] = pairs[i];
    changed[cores[i]] = true;
  }
  for (Variable module = leaves(); module < size(); ++module) {
    const Cube own = inputs(module);
    if (std::none_of(own.begin(), own.end(), [&](Literal input) { return changed[variable_of(input)]; }))
      continue;
    pairs_[module] = compute(least(module), own, pacer);
    changed[module] = true;
  }
}

}  // namespace dnfcount::dnf
