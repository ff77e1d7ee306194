#include "dnf/formula/flat_formula.hpp"

#include <numeric>

namespace dnfcount::dnf {

FlatFormula::FlatFormula(const Problem& problem, core::Watch& watch, std::vector<Variable>* origins) {
  constexpr std::size_t kSmall = 4096;
  core::Pacer pacer(watch);
  const std::size_t literals = problem.cubes.literals.size();
  std::optional<VariableMap> names;
  // In a large formula with dense numbers, a few unused variables cost less than a pass to remove them.
  if (!problem.shown && literals >= kSmall && problem.variables <= literals / 2) {
    cubes_ = &problem.cubes;
  } else {
    renumber(problem, names.emplace(std::min<std::size_t>(problem.variables, 4 * literals)), pacer);
  }
  find_narrowest();
  // The count is at least that of the narrowest cube.
  const bool printable = is_printable(problem.counted_variables() - static_cast<double>(narrowest_));
  static_cast<Distribution&>(*this) =
      Distribution(names ? names->size() : problem.variables, problem.weights.empty() && printable);
  apply_weights(problem, names ? &*names : nullptr, pacer);
  if (origins == nullptr) return;
  *origins = names ? names->variables() : std::vector<Variable>(problem.variables);
  if (!names) std::iota(origins->begin(), origins->end(), 0);
}

FlatFormula::FlatFormula(Distribution distribution, CubeList cubes)
    : Distribution(std::move(distribution)), own_cubes_(std::move(cubes)) {
  find_narrowest();
}

void FlatFormula::find_narrowest() {
  const CubeList& list = cubes();
  std::size_t narrowest = ~std::size_t{0};
  for (std::size_t i = 0; i < list.size(); ++i) narrowest = std::min(narrowest, list.width(i));
  narrowest_ = narrowest;
}

// A cube is free of contradictions, so its hidden variables can always be chosen to satisfy it: projecting a
// DNF formula only deletes literals.
void FlatFormula::renumber(const Problem& problem, VariableMap& names, core::Pacer& pacer) {
  own_cubes_.literals.reserve(problem.cubes.literals.size());
  own_cubes_.starts.reserve(problem.cubes.starts.size());
  for (std::size_t i = 0; i < problem.cubes.size(); ++i) {
    for (const Literal literal : problem.cubes[i]) {
      pacer.step(4);
      if (!problem.is_shown(variable_of(literal))) continue;
      own_cubes_.literals.push_back(make_literal(names.insert(variable_of(literal)), is_negated(literal)));
    }
    own_cubes_.end_cube();
    pacer.step();
  }
}

void FlatFormula::apply_weights(const Problem& problem, const VariableMap* names, core::Pacer& pacer) {
  const core::Wide one(1);
  std::int64_t unweighted = problem.counted_variables();
  for (const Weights::Entry& entry : problem.weights.entries()) {
    pacer.step(4);
    if (!problem.is_shown(entry.variable)) continue;
    --unweighted;
    const Weights::Pair& weight = problem.weights.pair(entry);
    const core::Wide sum = entry.both_given() ? problem.weights.sum(entry) : one;
    const bool normalised = sum == one;
    if (!normalised) scale_ = scale_ * sum;
    const Variable variable = names != nullptr ? names->find(entry.variable) : entry.variable;
    if (variable == VariableMap::kAbsent || weight[0] == weight[1]) continue;
    if (normalised) {
      borrow(variable, weight);
    } else {
      set(variable, {weight[0] / sum, weight[1] / sum});
    }
  }
  if (!problem.halves_by_default) scale_ = scale_.shifted(unweighted);
}

}  // namespace dnfcount::dnf
