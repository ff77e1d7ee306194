// From named events to a numbered problem. Events and rows are sorted (ordering.hpp), and then each
// row becomes a cube. A plain event is a variable. An alternative is the cube of its
// path in its key's tree (alternatives.hpp), which becomes a gate where a single literal has to stand for it.

#include "dnf/lineage/encoding.hpp"

#include <algorithm>
#include <numeric>

#include "core/error.hpp"
#include "core/text.hpp"
#include "dnf/lineage/alternatives.hpp"
#include "dnf/lineage/ordering.hpp"

namespace dnfcount::dnf {
namespace {

/// Multiplying out ends once it has made this many literals, plus kExpansionPerLiteral for each of the rows'.
constexpr std::size_t kFreeExpansionLiterals = std::size_t{1} << 24;
constexpr std::size_t kExpansionPerLiteral = 256;

class Encoder {
 public:
  Encoder(const Rows& rows, const EncodingStyle& style, core::Watch& watch)
      : rows_(rows), table_(rows.events()), style_(style), pacer_(watch) {}

  Encoding run() {
    Instance& instance = result_.instance;
    instance.variables = table_.size();
    if (rows_.in_order() && !style_.leading) {
      encode_as_they_are();
    } else {
      sort_and_encode();
    }
    instance.stated_cubes = instance.cubes.size();
    instance.halves_by_default = true;
    return std::move(result_);
  }

 private:
  static constexpr std::uint32_t kPlain = ~std::uint32_t{0};

  [[nodiscard]] EventName name_of(Variable variable) const { return table_.name(result_.events[variable]); }
  [[nodiscard]] std::uint32_t key_of(Variable node) const {
    return node < key_of_.size() ? key_of_[node] : kPlain;
  }

  void encode_as_they_are() {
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
    for (auto [least, inputs] : ordering.number(result_.events).gates()) {
      for (Literal& input : inputs) input = literal_for(input);
      gates_.push_back(add_gate(least, inputs));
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
    std::vector<double> probabilities;
    for (Variable variable = first; variable < end; ++variable, pacer_.step(64))
      probabilities.push_back(table_.probability(result_.events[variable]));
    if (key_of_.empty()) key_of_.assign(table_.size(), kPlain);
    std::fill(&key_of_[first], &key_of_[first] + (end - first), keys_.size());
    const double sum =
        keys_.emplace_back(Alternatives{first, end, led}).weigh(probabilities, result_.instance.weights);
    if (sum <= 1 + Alternatives::kTolerance) return;
    throw core::InputError(core::text(
        "the alternatives of ", EventName(name_of(first).tuple()).describe_briefly(), " sum to ",
        core::rounded(sum, 9),
        ", which is more than 1; if they are rounded, divide each by sum(p) OVER (PARTITION BY key)"));
  }

  /// Of sorted rows, whose repeats are left out.
  template <class RowAt>
  void add_rows(std::size_t count, RowAt row_at) {
    if (count > kMaxCubes) throw core::LimitError("a lineage can hold at most 2^31 - 1 rows");
    CubeList distinct;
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
    if (keys_.empty()) {  // so the gates have kept their numbers
      result_.instance.cubes = std::move(distinct);
    } else {
      for (std::size_t row = 0; row < distinct.size(); ++row) add_row(distinct[row]);
    }
  }

  Literal add_gate(std::size_t least, Cube inputs) {
    pacer_.step(16 + 4 * inputs.size());
    return result_.instance.at_least(least, inputs);
  }

  /// The problem's literal for one of the GateOrder's.
  Literal literal_for(Literal literal) {
    const Variable node = variable_of(literal);
    if (node >= table_.size()) return gates_[node - table_.size()] ^ literal % 2;
    if (key_of(node) == kPlain) return literal;
    const auto [path_gate, is_new] = path_gates_.try_emplace(node);
    if (is_new) {
      std::vector<Literal> path;
      keys_[key_of(node)].append_path(node, path);
      path_gate->second = path.size() == 1 ? path[0] : add_gate(path.size(), path);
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
    std::vector<Variable> chosen;
    std::vector<Variable> excluded;
    for (const Literal atom : atoms) (is_negated(atom) ? excluded : chosen).push_back(variable_of(atom));
    if (chosen.size() == 1) key.append_path(chosen[0], cube_);
    return chosen.empty() ? !exclusions_.emplace_back(key.none_of(excluded)).empty() : chosen.size() == 1;
  }

  /// Adds a cube for each way of taking one path from every exclusion, or one cube with a gate for each.
  void multiply_out() {
    CubeList& cubes = result_.instance.cubes;
    double ways = 1;
    for (const Paths& paths : exclusions_) ways *= static_cast<double>(paths.size());
    const std::size_t limit = kFreeExpansionLiterals + kExpansionPerLiteral * rows_.cubes().literals.size();
    if (ways > style_.most_cubes || cubes.literals.size() > limit) {
      for (Paths& paths : exclusions_) {
        if (paths.size() > 1) paths = {{any_of(paths)}};
      }
    }
    const std::size_t fixed = cube_.size();
    for (std::vector<std::size_t> picks(exclusions_.size());;) {
      cube_.resize(fixed);
      for (std::size_t i = 0; i < picks.size(); ++i)
        cube_.insert(cube_.end(), exclusions_[i][picks[i]].begin(), exclusions_[i][picks[i]].end());
      if (cubes.size() == kMaxCubes) throw core::LimitError("a lineage can hold at most 2^31 - 1 cubes");
      cubes.push_back(cube_);
      pacer_.step(cube_.size());
      std::size_t carry = 0;
      for (; carry < picks.size() && ++picks[carry] == exclusions_[carry].size(); ++carry) picks[carry] = 0;
      if (carry == picks.size()) return;
    }
  }

  Literal any_of(const Paths& paths) {
    std::vector<Literal> ways;
    for (const std::vector<Literal>& path : paths)
      ways.push_back(path.size() == 1 ? path[0] : add_gate(path.size(), path));
    return add_gate(1, ways);
  }

  const Rows& rows_;
  const EventTable& table_;
  const EncodingStyle& style_;
  core::Pacer pacer_;
  Encoding result_;
  core::Buffer<std::uint32_t>
      key_of_;  // by variable: its place in keys_, or kPlain; empty if there are no keys
  std::vector<Alternatives> keys_;
  std::vector<Literal> gates_;                        // for those of the GateOrder
  std::unordered_map<Variable, Literal> path_gates_;  // for alternatives
  // Of the row in hand.
  std::vector<Literal> cube_;
  std::vector<Paths> exclusions_;
};

}  // namespace

Encoding encode(const Rows& rows, core::Watch& watch, const EncodingStyle& style) {
  return Encoder(rows, style, watch).run();
}

}  // namespace dnfcount::dnf
