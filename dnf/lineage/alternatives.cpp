#include "dnf/lineage/alternatives.hpp"

#include <algorithm>

namespace dnfcount::dnf {
namespace {

using core::Wide;

Variable fork_of(Variable low, Variable high) { return low + (high - low) / 2; }

// Both recursions are as deep as the tree, at most 31.
// NOLINTBEGIN(misc-no-recursion)

/// `probabilities` are those of the alternatives from `low` on. Returns their sum.
Wide weigh_forks(Variable low, std::span<const double> probabilities, Weights& weights) {
  if (probabilities.size() == 1) return Wide(probabilities[0]);
  const Variable fork = fork_of(low, low + static_cast<Variable>(probabilities.size()));
  const Wide before = weigh_forks(low, probabilities.first(fork - low), weights);
  const Wide after = weigh_forks(fork, probabilities.subspan(fork - low), weights);
  const Wide sum = before + after;
  weights.add(make_literal(fork), sum.is_zero() ? Weight{Wide(1), Wide()} : Weight{before / sum, after / sum},
              0);
  return sum;
}

/// Adds the paths to the largest subtrees that hold none of `excluded`.
void add_clear_paths(Variable low, Variable high, std::span<const Variable> excluded,
                     std::vector<Literal>& path, std::vector<std::vector<Literal>>& paths) {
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
  const Wide sum = weigh_forks(first, probabilities, weights);
  exhaustive = sum >= Wide(1);
  weights.add(make_literal(first), {std::min(sum, Wide(1)), Wide(1) - sum}, 0);
  return sum.to_double();
}

void Alternatives::append_path(Variable alternative, std::vector<Literal>& cube) const {
  cube.push_back(make_literal(first));
  for (Variable low = first, high = end; high - low > 1;) {
    const Variable fork = fork_of(low, high);
    cube.push_back(make_literal(fork, alternative >= fork));
    (alternative < fork ? high : low) = fork;
  }
}

std::vector<std::vector<Literal>> Alternatives::none_of(std::span<const Variable> excluded) const {
  std::vector<std::vector<Literal>> paths;
  if (!exhaustive) paths.push_back({make_literal(first, true)});
  std::vector<Literal> path = {make_literal(first)};
  add_clear_paths(first, end, excluded, path, paths);
  return paths;
}

}  // namespace dnfcount::dnf
