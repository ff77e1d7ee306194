#include "dnf/formula/named_model.hpp"

namespace dnfcount::dnf {

void NamedModel::set(Variable node, const Distribution::Pair& probabilities) {
  network.replace(node, probabilities);
  unquantified.erase(node);
  if (cut_sets == node) cut_sets.reset();
  for (std::vector<Variable> originals = {node}; !originals.empty();) {
    const auto [first, end] = copies.equal_range(originals.back());
    originals.pop_back();
    for (auto copy = first; copy != end; ++copy) {
      network.redirect(copy->second, node);
      originals.push_back(copy->second);
    }
  }
}

const NamedModel::Unquantified* NamedModel::unquantified_under(Cube tops, core::Watch& watch) const {
  if (unquantified.empty()) return nullptr;
  core::Pacer pacer(watch);
  const std::vector<bool> needed = network.cone(tops, pacer);
  for (const auto& [node, event] : unquantified) {
    if (needed[node]) return &event;
  }
  return nullptr;
}

NamedModel::Approximations NamedModel::approximate_cut_sets(core::Watch& watch) const {
  core::Pacer pacer(watch);
  Approximations sums;
  for (const Literal row : network.inputs(cut_sets.value())) {
    const Cube literals = network.inputs(variable_of(row));
    core::Wide product(1);
    for (std::size_t i = 0; i < literals.size(); ++i) {
      const bool contradicts = i > 0 && literals[i - 1] == negation(literals[i]);
      product = contradicts ? core::Wide()
                            : product * network.probabilities(variable_of(literals[i]))[literals[i] % 2];
    }
    sums.rare_event = sums.rare_event + product;
    // This is 1 - (1 - mcub)(1 - product), but keeps its precision where both are tiny.
    sums.mcub = sums.mcub + (core::Wide(1) - sums.mcub) * product;
    pacer.step(16 + 8 * literals.size());
  }
  return sums;
}

}  // namespace dnfcount::dnf
