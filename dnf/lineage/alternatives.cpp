#include "dnf/lineage/alternatives.hpp"

#include <algorithm>

#include "core/error.hpp"

namespace dnfcount::dnf {
namespace {

using core::Wide;

/// Multiplying out ends once it has made this many literals, plus kExpansionPerLiteral for each of the rows'.
constexpr std::size_t kFreeExpansionLiterals = std::size_t{1} << 24;
constexpr std::size_t kExpansionPerLiteral = 256;

Variable fork_of(Variable low, Variable high) { return low + (high - low) / 2; }

void weigh_between(Variable variable, const Wide& holds, const Wide& fails, Weights& weights) {
  const Wide sum = holds + fails;
  weights.set(variable,
              sum.is_zero() ? ProbabilityPair{Wide(1), Wide()} : ProbabilityPair{holds / sum, fails / sum});
}

/// How far below 1 the sum of the probabilities can be if it was 1 before rounding. Computing each from a
/// total rounds it up to about as many times as there are alternatives. That they are 32-bit floats shows in
/// their bits. A softmax in such floats rounds once more, for the reciprocal of the total. No more is allowed
/// below 1 than above it.
double shortfall_from_rounding(std::span<const double> probabilities) {
  if (probabilities.size() == 1) return 0;
  const bool are_floats =
      std::ranges::all_of(probabilities, [](double p) { return static_cast<float>(p) == p; });
  const auto count = static_cast<double>(probabilities.size());
  return are_floats ? std::min((count + 1) * 0x1p-24, Alternatives::kTolerance) : count * 0x1p-53;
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
void add_allowed_paths(Variable low, Variable high, std::span<const Variable> excluded,
                       std::vector<Literal>& path, DisjointCubes& paths) {
  if (excluded.empty()) paths.push_back(path);
  if (excluded.empty() || excluded.size() == high - low) return;
  const Variable fork = fork_of(low, high);
  const std::size_t before = std::lower_bound(excluded.begin(), excluded.end(), fork) - excluded.begin();
  path.push_back(make_literal(fork));
  add_allowed_paths(low, fork, excluded.first(before), path, paths);
  path.back() = negation(path.back());
  add_allowed_paths(fork, high, excluded.subspan(before), path, paths);
  path.pop_back();
}

// NOLINTEND(misc-no-recursion)

}  // namespace

double Alternatives::weigh(std::span<const double> probabilities, Weights& weights) {
  const Variable root = first + (led ? 1 : 0);
  const Wide leader(led ? probabilities[0] : 0);
  const Wide others = root < end ? weigh_forks(root, probabilities.subspan(root - first), weights) : Wide();
  const Wide shortfall = Wide(1) - (leader + others);
  exhaustive = shortfall <= Wide(shortfall_from_rounding(probabilities));
  const Wide none = exhaustive ? Wide() : shortfall;
  if (led) weigh_between(first, leader, others + none, weights);
  if (root < end) weigh_between(root, others, none, weights);
  return (leader + others).to_double();
}

void Alternatives::append_path(Variable alternative, core::Buffer<Literal>& cube) const {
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

void Alternatives::decode(std::vector<bool>::iterator values) const {
  Variable low = 0;
  for (Variable high = end - first; high - low > 1;) {
    const Variable fork = fork_of(low, high);
    (values[fork] ? high : low) = fork;
  }
  const bool any = values[0];
  std::fill_n(values, end - first, false);
  values[low] = any;
}

DisjointCubes Alternatives::none_of(std::span<const Variable> excluded) const {
  DisjointCubes paths;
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
  add_allowed_paths(variable_of(path.back()), end, excluded, path, paths);
  return paths;
}

void ChoiceEncoder::add_key(const Alternatives& key) {
  while (key_of_.size() < key.end) key_of_.push_back(kPlain);
  std::fill(key_of_.begin() + key.first, key_of_.begin() + key.end, keys_.size());
  keys_.push_back(key);
}

Literal ChoiceEncoder::add_gate(std::size_t least, Cube inputs) {
  pacer_.step(16 + 4 * inputs.size());
  return instance_.at_least(least, inputs);
}

Literal ChoiceEncoder::literal_for(Literal literal) {
  const Variable node = variable_of(literal);
  if (node >= events_) return gates_[node - events_] ^ literal % 2;
  if (key_of(node) == kPlain) return literal;
  const auto [path_gate, is_new] = path_gates_.try_emplace(node);
  if (is_new) {
    core::Buffer<Literal> path;
    keys_[key_of(node)].append_path(node, path);
    path_gate->second = all_of(path);
  }
  return path_gate->second ^ literal % 2;
}

void ChoiceEncoder::add_row(Cube row) {
  pacer_.step(8 * row.size() + 1);
  cube_.clear();
  exclusions_.clear();
  for (std::size_t begin = 0, end = 0; begin < row.size(); begin = end) {
    const std::uint32_t key = key_of(variable_of(row[end++]));
    if (key == kPlain) {
      cube_.push_back(literal_for(row[begin]));
      continue;
    }
    while (end < row.size() && key_of(variable_of(row[end])) == key) ++end;
    if (!add_choices(keys_[key], row.subspan(begin, end - begin))) return;
  }
  multiply_out();
}

/// Adds what a row says of one key, and returns whether that is possible.
bool ChoiceEncoder::add_choices(const Alternatives& key, Cube atoms) {
  core::Buffer<Variable> chosen;
  core::Buffer<Variable> excluded;
  for (const Literal atom : atoms) (is_negated(atom) ? excluded : chosen).push_back(variable_of(atom));
  if (chosen.size() == 1) key.append_path(chosen[0], cube_);
  return chosen.empty() ? !exclusions_.emplace_back(key.none_of(excluded)).empty() : chosen.size() == 1;
}

/// Adds a cube for each way of taking one path from every exclusion, or one cube with a gate for each.
void ChoiceEncoder::multiply_out() {
  CubeList& cubes = instance_.cubes;
  double ways = 1;
  for (const DisjointCubes& paths : exclusions_) ways *= static_cast<double>(paths.size());
  const std::size_t limit = kFreeExpansionLiterals + kExpansionPerLiteral * literals_;
  if (ways > most_cubes_ || cubes.literals.size() > limit) {
    for (DisjointCubes& paths : exclusions_) {
      if (paths.size() > 1) paths = {{any_of(paths)}};
    }
  }
  const std::size_t fixed = cube_.size();
  for (std::vector<std::size_t> picks(exclusions_.size());;) {
    cube_.resize(fixed);
    for (std::size_t i = 0; i < picks.size(); ++i) cube_.append(exclusions_[i][picks[i]]);
    if (cubes.size() == kMaxCubes) throw core::LimitError("a lineage can hold at most 2^31 - 1 cubes");
    cubes.push_back(cube_);
    pacer_.step(cube_.size());
    std::size_t carry = 0;
    for (; carry < picks.size() && ++picks[carry] == exclusions_[carry].size(); ++carry) picks[carry] = 0;
    if (carry == picks.size()) return;
  }
}

Literal ChoiceEncoder::all_of(Cube path) { return path.size() == 1 ? path[0] : add_gate(path.size(), path); }

Literal ChoiceEncoder::any_of(const DisjointCubes& paths) {
  std::vector<Literal> ways;
  for (const std::vector<Literal>& path : paths) ways.push_back(all_of(path));
  return add_gate(1, ways);
}

}  // namespace dnfcount::dnf
