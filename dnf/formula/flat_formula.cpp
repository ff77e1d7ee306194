#include "dnf/formula/flat_formula.hpp"

namespace dnfcount::dnf {

FlatFormula::FlatFormula(const Problem& problem, core::Watch& watch)
    : problem_(problem), variables_(problem.variables) {
  constexpr std::size_t kSmall = 4096;
  core::Pacer pacer(watch);
  const std::size_t literals = problem.cubes.literals.size();
  // In a large formula with dense numbers, a few unused variables cost less than a pass to remove them.
  if (!problem.shown && literals >= kSmall && problem.variables <= literals / 2) {
    apply_weights(nullptr, pacer);
  } else {
    VariableMap names(std::min<std::size_t>(problem.variables, 4 * literals));
    renumber(names, pacer);
    apply_weights(&names, pacer);
  }
  const CubeList& list = cubes();
  std::size_t narrowest = narrowest_;
  for (std::size_t i = 0; i < list.size(); ++i) narrowest = std::min(narrowest, list.width(i));
  narrowest_ = narrowest;
}

// A cube is free of contradictions, so its hidden variables can always be chosen to satisfy it: projecting a
// DNF formula only deletes literals.
void FlatFormula::renumber(VariableMap& names, core::Pacer& pacer) {
  CubeList& cubes = rewritten_.emplace();
  cubes.literals.reserve(problem_.cubes.literals.size());
  cubes.starts.reserve(problem_.cubes.starts.size());
  for (std::size_t i = 0; i < problem_.cubes.size(); ++i) {
    for (const Literal literal : problem_.cubes[i]) {
      pacer.step(4);
      if (!problem_.is_shown(variable_of(literal))) continue;
      cubes.literals.push_back(make_literal(names.insert(variable_of(literal)), is_negated(literal)));
    }
    cubes.end_cube();
    pacer.step();
  }
  variables_ = names.size();
}

void FlatFormula::apply_weights(const VariableMap* names, core::Pacer& pacer) {
  const core::Wide one(1);
  std::int64_t unweighted = problem_.counted_variables();
  for (const Weights::Entry& entry : problem_.weights.entries()) {
    pacer.step(4);
    if (!problem_.is_shown(entry.variable)) continue;
    --unweighted;
    const core::Wide sum = entry.given[0] && entry.given[1] ? entry.weight[0] + entry.weight[1] : one;
    const bool normalised = sum == one;
    if (!normalised) scale_ = scale_ * sum;
    const Variable variable = names != nullptr ? names->find(entry.variable) : entry.variable;
    if (variable == VariableMap::kAbsent || entry.weight[0] == entry.weight[1]) continue;
    if (fair()) probabilities_.assign(variables_, half_.data());
    if (!normalised) {
      normalised_.reserve(problem_.weights.entries().size());  // so that it never moves
      normalised_.push_back({entry.weight[0] / sum, entry.weight[1] / sum});
    }
    probabilities_[variable] = (normalised ? entry.weight : normalised_.back()).data();
  }
  if (!problem_.halves_by_default) scale_ = scale_.shifted(unweighted);
}

core::Wide FlatFormula::probability(Cube cube) const {
  if (fair()) return core::Wide(1, -static_cast<std::int64_t>(cube.size()));
  core::Wide product(1);
  for (const Literal literal : cube) product = product * probability(literal);
  return product;
}

}  // namespace dnfcount::dnf
