#include "dnf/lineage/alternatives.hpp"

#include <algorithm>

namespace dnfcount::dnf {
namespace {

using core::Wide;

Variable fork_of(Variable low, Variable high) { return low + (high - low) / 2; }

void weigh_between(Variable variable, const Wide& holds, const Wide& fails, Weights& weights) {
  const Wide sum = holds + fails;
  weights.add(make_literal(variable),
              sum.is_zero() ? Weight{Wide(1), Wide()} : Weight{holds / sum, fails / sum}, 0);
}

/// How far below 1 their sum can be if it was 1 before rounding. Computing each from a total rounds it up to
/// about as many times as there are alternatives. Storing them as 32-bit floats shows in their bits.
double rounding_of(std::span<const double> probabilities) {
  if (probabilities.size() == 1) return 0;
  const bool are_floats = std::all_of(probabilities.begin(), probabilities.end(),
                                      [](double p) { return static_cast<float>(p) == p; });
  return are_floats ? 0x1p-24 : static_cast<double>(probabilities.size()) * 0x1p-53;
}

// Both recursions are as deep as the tree, at most 31.
// NOLINTBEGIN(misc-no-recursion)

/// `probabilities` are those of the alternatives from `low` on. Returns their sum.
Wide weigh_forks(Variable low, std::span<const double> probabilities, Weights& weights) {
  if (probabilities.size() == 1) return Wide(probabilities[0]);
  const Variable fork = fork_of(low, low + static_cast<Variable>(probabilities.size()));
  const Wide before = weigh_forks(low, probabilities.first(fork - low), weights);
  const Wide after = weigh_forks(fork, probabilities.subspan(fork - low), weights);
  weigh_between(fork, before, after, weights);
  return before + after;
}

/// Adds the paths to the largest subtrees that hold none of `excluded`.
void add_clear_paths(Variable low, Variable high, std::span<const Variable> excluded,
                     std::vector<Literal>& path, Paths& paths) {
  if (excluded.empty()) paths.push_back(path);
  if (excluded.empty() || excluded.size() == high - low) return;
  const Variable fork = fork_of(low, high);
  const std::size_t before = std::lower_bound(excluded.begin(), excluded.end(), fork) - excluded.begin();
  path.push_back(make_literal(fork));
  add_clear_paths(low, fork, excluded.first(before), path, paths);
  path.back() = negation(path.back());
  add_clear_paths(fork, high, excluded.subspan(before), path, paths);
  path.pop_back();
}

// NOLINTEND(misc-no-recursion)

}  // namespace

double Alternatives::weigh(std::span<const double> probabilities, Weights& weights) {
  const Variable root = first + (led ? 1 : 0);
  const Wide leader(led ? probabilities[0] : 0);
  const Wide others = root < end ? weigh_forks(root, probabilities.subspan(root - first), weights) : Wide();
  const Wide shortfall = Wide(1) - (leader + others);
  exhaustive = shortfall <= Wide(rounding_of(probabilities));
  const Wide none = exhaustive ? Wide() : shortfall;
  if (led) weigh_between(first, leader, others + none, weights);
  if (root < end) weigh_between(root, others, none, weights);
  return (leader + others).to_double();
}

void Alternatives::append_path(Variable alternative, std::vector<Literal>& cube) const {
  if (led) cube.push_back(make_literal(first, alternative != first));
  if (led && alternative == first) return;
  const Variable root = first + (led ? 1 : 0);
  cube.push_back(make_literal(root));
  for (Variable low = root, high = end; high - low > 1;) {
    const Variable fork = fork_of(low, high);
    cube.push_back(make_literal(fork, alternative >= fork));
    (alternative < fork ? high : low) = fork;
  }
}

Paths Alternatives::none_of(std::span<const Variable> excluded) const {
  Paths paths;
  std::vector<Literal> path;
  if (led) {
    if (excluded[0] != first) paths.push_back({make_literal(first)});
    if (excluded[0] == first) excluded = excluded.subspan(1);
    path.push_back(make_literal(first, true));
    if (excluded.empty()) return {path};
  }
  path.push_back(make_literal(first + (led ? 1 : 0), true));
  if (!exhaustive) paths.push_back(path);
  path.back() = negation(path.back());
  add_clear_paths(variable_of(path.back()), end, excluded, path, paths);
  return paths;
}

}  // namespace dnfcount::dnf
