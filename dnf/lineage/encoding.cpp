// Encodes a lineage of named events as an Instance. Events and rows are sorted (ordering.hpp), and then each
// row becomes a cube. A plain event is a variable. An alternative is the cube of its path in its key's tree
// (see Alternatives), which becomes a gate where a single literal has to stand for it. A network
// becomes a loop of gates.

#include "dnf/lineage/encoding.hpp"

#include <algorithm>
#include <numeric>

#include "dnf/io/unicode.hpp"
#include "dnf/lineage/ordering.hpp"

namespace dnfcount::dnf {
namespace {

using core::Wide;

/// Cubes that exclude each other.
using DisjointCubes = std::vector<std::vector<Literal>>;

Variable fork_of(Variable low, Variable high) { return low + (high - low) / 2; }

void weigh_between(Variable variable, const Wide& holds, const Wide& fails, Weights& weights) {
  const Wide sum = holds + fails;
  weights.add(make_literal(variable),
              sum.is_zero() ? Weight{Wide(1), Wide()} : Weight{holds / sum, fails / sum}, 0);
}

/// How far below 1 the sum of the probabilities can be if it was 1 before rounding. Computing each from a
/// total rounds it up to about as many times as there are alternatives. Storing them as 32-bit floats shows
/// in their bits.
double shortfall_from_rounding(std::span<const double> probabilities) {
  if (probabilities.size() == 1) return 0;
  const bool are_floats =
      std::ranges::all_of(probabilities, [](double p) { return static_cast<float>(p) == p; });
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

/// The mutually exclusive alternatives of one key (a block of a block-independent disjoint database), encoded
/// in as many independent variables.
///
/// The alternatives are numbered from `first` to `end`, and so are the variables. Variable `first` says
/// whether any of them holds. The others are the inner nodes (forks) of a balanced binary tree with the
/// alternatives at its leaves: variable v says whether the one that holds comes before v. An alternative is
/// then the cube of its path, about log k literals for k alternatives.
struct Alternatives {
  Variable first;
  Variable end;
  /// If set, variable `first` is that alternative itself, and the others are encoded as above given that it
  /// fails.
  bool led = false;
  bool exhaustive = false;  ///< one of them always holds

  /// Probabilities that are stored as 32-bit floats can sum to this much over 1.
  static constexpr double kTolerance = 1e-6;

  /// Weighs the variables, given each alternative's probability, and returns their sum. A sum that is above
  /// 1, or below it by no more than rounding explains, is scaled to 1.
  double weigh(std::span<const double> probabilities, Weights& weights) {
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

  void append_path(Variable alternative, core::Buffer<Literal>& cube) const {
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

  /// Disjoint cubes that together say that none of `excluded`, which is sorted, holds.
  [[nodiscard]] DisjointCubes none_of(std::span<const Variable> excluded) const {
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
};

/// Multiplying out ends once it has made this many literals, plus kExpansionPerLiteral for each of the rows'.
constexpr std::size_t kFreeExpansionLiterals = std::size_t{1} << 24;
constexpr std::size_t kExpansionPerLiteral = 256;

class Encoder {
 public:
  Encoder(const Rows& rows, const EncodingStyle& style, core::Watch& watch, Encoding& result)
      : rows_(rows), table_(rows.events()), style_(style), pacer_(watch), result_(result) {}

  void run() {
    Instance& instance = result_.instance;
    instance.variables = table_.size();
    if (rows_.in_order() && !style_.leading) {
      encode_presorted();
    } else {
      sort_and_encode();
    }
    instance.stated_cubes = instance.cubes.size();
    instance.halves_by_default = true;
  }

 private:
  static constexpr std::uint32_t kPlain = ~std::uint32_t{0};

  [[nodiscard]] EventName name_of(Variable variable) const { return table_.name(result_.events[variable]); }
  [[nodiscard]] std::uint32_t key_of(Variable node) const {
    return node < key_of_.size() ? key_of_[node] : kPlain;
  }

  void encode_presorted() {
    result_.events.resize(table_.size());
    std::iota(result_.events.begin(), result_.events.end(), 0);
    weigh_events();
    const CubeList& rows = rows_.cubes();
    std::size_t possible = rows.size();
    while (possible > 0 && rows.width(possible - 1) == 1 && rows[possible - 1][0] == GateTable::kFalse)
      --possible;
    add_rows(possible, [&](std::size_t row) { return rows[row]; });
  }

  void sort_and_encode() {
    Ordering ordering(rows_, pacer_);
    result_.events = ordering.sort_events();
    weigh_events();
    core::Buffer<Literal> inputs;
    for (const EventGate& gate : ordering.number(result_.events).gates()) {
      inputs.clear();
      for (const Literal input : gate.inputs) inputs.push_back(literal_for(input));
      gates_.push_back(gate.topology
                           ? add_reachability(result_.instance, gate.topology->network(inputs), pacer_)
                           : add_gate(gate.least, inputs));
    }
    for (std::size_t row = 0; style_.rows_are_targets && row < rows_.cubes().size(); ++row) {
      std::optional<std::vector<Literal>> literals = ordering.unsorted_row(row);
      for (Literal& literal : literals ? *literals : std::span<Literal>()) literal = literal_for(literal);
      Instance& instance = result_.instance;
      instance.targets.push_back(
          Target::of(literals ? instance.all_of(*literals) : instance.constant(false)));
    }
    if (style_.rows_are_targets) return;
    add_rows(ordering.sort_rows(), [&](std::size_t row) { return ordering.row(row); });
  }

  void weigh_events() {
    constexpr Variable kAhead = 16;
    Weights& weights = result_.instance.weights;
    weights.reserve(table_.size());
    for (Variable first = 0, end = 0; first < table_.size(); first = end, pacer_.step(16)) {
      if (first + kAhead < table_.size()) table_.prefetch(result_.events[first + kAhead]);
      ++end;
      while (table_.has_choices() && end < table_.size() &&
             name_of(end).bytes().starts_with(name_of(first).tuple()))
        ++end;
      if (table_.has_choices() && name_of(first).is_choice()) {
        weigh_key(first, end);
      } else if (end - first > 1) {
        throw core::InputError(name_of(first).describe_briefly() +
                               " is both an event and a key with alternatives; use two relation names");
      } else {
        weights.add_probability(first, table_.probability(result_.events[first]));
      }
    }
  }

  void weigh_key(Variable first, Variable end) {
    const bool led = style_.leading && *style_.leading < end - first;
    if (led) {
      std::swap(result_.events[first], result_.events[first + *style_.leading]);
      result_.leaders.push_back(first);
    }
    core::Buffer<double> probabilities;
    for (Variable variable = first; variable < end; ++variable, pacer_.step(64))
      probabilities.push_back(table_.probability(result_.events[variable]));
    if (key_of_.empty()) key_of_.assign(table_.size(), kPlain);
    std::fill(&key_of_[first], &key_of_[first] + (end - first), keys_.size());
    keys_.push_back({first, end, led});
    const double sum = keys_.back().weigh(probabilities, result_.instance.weights);
    if (sum <= 1 + Alternatives::kTolerance) return;
    reject("the alternatives of ", EventName(name_of(first).tuple()).describe_briefly(), " sum to ",
           core::rounded(sum, 9),
           ", which is more than 1; if they are rounded, divide each by sum(p) OVER (PARTITION BY key)");
  }

  /// Adds rows that are sorted, and leaves out the repeats.
  template <class RowAt>
  void add_rows(std::size_t count, RowAt row_at) {
    if (count > kMaxCubes) throw core::LimitError("a lineage can hold at most 2^31 - 1 rows");
    CubeList& distinct = result_.instance.cubes;
    distinct.literals.reserve(rows_.cubes().literals.size());
    distinct.starts.reserve(count + 1);
    Cube last;
    for (std::size_t i = 0; i < count; ++i) {
      const Cube row = row_at(i);
      pacer_.step(4 * row.size() + 1);
      if (i > 0 && !sorts_before(last, row)) continue;
      distinct.push_back(row);
      last = distinct[distinct.size() - 1];
    }
    if (keys_.empty() && !rows_.gates().has_networks()) return;  // so the gates have kept their numbers
    const CubeList rows = std::exchange(distinct, {});
    for (std::size_t row = 0; row < rows.size(); ++row) add_row(rows[row]);
  }

  Literal add_gate(std::size_t least, Cube inputs) {
    pacer_.step(16 + 4 * inputs.size());
    return result_.instance.at_least(least, inputs);
  }

  /// Translates a literal from the GateOrder's numbering to the instance's.
  Literal literal_for(Literal literal) {
    const Variable node = variable_of(literal);
    if (node >= table_.size()) return gates_[node - table_.size()] ^ literal % 2;
    if (key_of(node) == kPlain) return literal;
    const auto [path_gate, is_new] = path_gates_.try_emplace(node);
    if (is_new) {
      core::Buffer<Literal> path;
      keys_[key_of(node)].append_path(node, path);
      path_gate->second = all_of(path);
    }
    return path_gate->second ^ literal % 2;
  }

  void add_row(Cube row) {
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
  bool add_choices(const Alternatives& key, Cube atoms) {
    core::Buffer<Variable> chosen;
    core::Buffer<Variable> excluded;
    for (const Literal atom : atoms) (is_negated(atom) ? excluded : chosen).push_back(variable_of(atom));
    if (chosen.size() == 1) key.append_path(chosen[0], cube_);
    return chosen.empty() ? !exclusions_.emplace_back(key.none_of(excluded)).empty() : chosen.size() == 1;
  }

  /// Adds a cube for each way of taking one path from every exclusion, or one cube with a gate for each.
  void multiply_out() {
    CubeList& cubes = result_.instance.cubes;
    double ways = 1;
    for (const DisjointCubes& paths : exclusions_) ways *= static_cast<double>(paths.size());
    const std::size_t limit = kFreeExpansionLiterals + kExpansionPerLiteral * rows_.cubes().literals.size();
    if (ways > style_.most_cubes || cubes.literals.size() > limit) {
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

  Literal all_of(Cube path) { return path.size() == 1 ? path[0] : add_gate(path.size(), path); }

  Literal any_of(const DisjointCubes& paths) {
    std::vector<Literal> ways;
    for (const std::vector<Literal>& path : paths) ways.push_back(all_of(path));
    return add_gate(1, ways);
  }

  const Rows& rows_;
  const EventTable& table_;
  const EncodingStyle& style_;
  core::Pacer pacer_;
  Encoding& result_;
  core::Buffer<std::uint32_t> key_of_;  // by variable: a place in keys_, or kPlain; empty without keys
  core::Buffer<Alternatives> keys_;
  core::Buffer<Literal> gates_;                       // for those of the GateOrder
  std::unordered_map<Variable, Literal> path_gates_;  // for alternatives
  // These two describe the row that is being added.
  core::Buffer<Literal> cube_;
  std::vector<DisjointCubes> exclusions_;
};

}  // namespace

Encoding encode(const Rows& rows, core::Watch& watch, const EncodingStyle& style) {
  Encoding result;
  Encoder(rows, style, watch, result).run();
  return result;
}

}  // namespace dnfcount::dnf
