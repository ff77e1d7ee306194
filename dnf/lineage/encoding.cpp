#include "dnf/lineage/encoding.hpp"

#include <algorithm>

#include "core/error.hpp"
#include "core/text.hpp"
#include "dnf/lineage/alternatives.hpp"

namespace dnfcount::dnf {
namespace {

class Encoder {
 public:
  Encoder(const Rows& rows, core::Watch& watch) : rows_(rows.cubes()), table_(rows.events()), pacer_(watch) {}

  Encoding run() {
    number_events();
    weigh_events();
    unsorted_.literals.reserve(rows_.literals.size());
    unsorted_.starts.reserve(rows_.size() + 1);
    for (std::size_t row = 0; row < rows_.size(); ++row) add_row(rows_[row]);
    sort_cubes();
    result_.problem.variables = table_.size();
    result_.problem.stated_cubes = result_.problem.cubes.size();
    result_.problem.halves_by_default = true;
    return std::move(result_);
  }

 private:
  static constexpr std::uint32_t kPlain = ~std::uint32_t{0};

  [[nodiscard]] EventName name_of(Variable variable) const { return table_.name(result_.events[variable]); }

  void number_events() {
    struct KeyedEvent {
      std::uint64_t key;
      std::uint32_t relation;
      std::uint32_t id;
    };
    core::Buffer<KeyedEvent> order(table_.size());
    for (std::uint32_t id = 0; id < order.size(); ++id) {
      const auto hint = table_.name(id).sort_hint();
      order[id] = {hint.second, hint.first, id};
    }
    std::sort(order.begin(), order.end(), [&](const KeyedEvent& a, const KeyedEvent& b) {
      pacer_.step();
      if (a.relation != b.relation) return a.relation < b.relation;
      return a.key != b.key ? a.key < b.key : table_.name(a.id).bytes() < table_.name(b.id).bytes();
    });
    result_.events.resize(order.size());
    variables_.resize(order.size());
    for (Variable variable = 0; variable < order.size(); ++variable) {
      result_.events[variable] = order[variable].id;
      variables_[order[variable].id] = variable;
    }
  }

  /// The events of one key are neighbours in that order, a plain one first.
  void weigh_events() {
    Weights& weights = result_.problem.weights;
    weights.reserve(table_.size());
    key_of_.assign(table_.size(), kPlain);
    std::vector<double> probabilities;
    for (Variable first = 0, end = 0; first < table_.size(); first = end) {
      const EventName name = name_of(first);
      const std::string_view tuple = name.tuple();
      probabilities.clear();
      for (; end < table_.size() && name_of(end).bytes().starts_with(tuple); ++end) {
        probabilities.push_back(table_.probability(result_.events[end]));
        pacer_.step(16);
      }
      if (name.is_choice()) {
        std::fill(&key_of_[first], &key_of_[first] + (end - first), keys_.size());
        const double sum = keys_.emplace_back(Alternatives{first, end}).weigh(probabilities, weights);
        if (sum <= 1 + Alternatives::kTolerance) continue;
        throw core::InputError(core::text("the alternatives of ", EventName(tuple).describe(), " sum to ",
                                          core::rounded(sum, 9), ", which is more than 1"));
      }
      if (end - first > 1) {
        throw core::InputError(name.describe() +
                               " is both an event and a key with alternatives; use two relation names");
      }
      const core::Wide probability(probabilities[0]);
      weights.add(make_literal(first), {probability, core::Wide(1) - probability}, 0);
    }
  }

  void add_row(Cube row) {
    pacer_.step(8 * row.size() + 1);
    atoms_.clear();
    for (const Literal literal : row) {
      atoms_.push_back(make_literal(variables_[variable_of(literal)], is_negated(literal)));
    }
    std::sort(atoms_.begin(), atoms_.end());
    atoms_.erase(std::unique(atoms_.begin(), atoms_.end()), atoms_.end());
    if (std::adjacent_find(atoms_.begin(), atoms_.end(),
                           [](Literal a, Literal b) { return b == negation(a); }) != atoms_.end()) {
      return;
    }

    cube_.clear();
    disjunctions_.clear();
    for (std::size_t begin = 0, end = 0; begin < atoms_.size(); begin = end) {
      const std::uint32_t key = key_of_[variable_of(atoms_[end++])];
      if (key == kPlain) {
        cube_.push_back(atoms_[begin]);
        continue;
      }
      while (end < atoms_.size() && key_of_[variable_of(atoms_[end])] == key) ++end;
      if (!add_choices(keys_[key], {&atoms_[begin], end - begin})) return;
    }
    multiply_out();
  }

  /// Adds what a row says of one key, and returns whether that is possible.
  bool add_choices(const Alternatives& key, Cube atoms) {
    std::vector<Variable> chosen;
    std::vector<Variable> excluded;
    for (const Literal atom : atoms) (is_negated(atom) ? excluded : chosen).push_back(variable_of(atom));
    if (chosen.size() == 1) key.append_path(chosen[0], cube_);
    return chosen.empty() ? !disjunctions_.emplace_back(key.none_of(excluded)).empty() : chosen.size() == 1;
  }

  /// Adds a cube for each way of taking one path from every disjunction.
  void multiply_out() {
    const std::size_t limit = kFreeExpansionLiterals + kExpansionPerLiteral * rows_.literals.size();
    const std::size_t fixed = cube_.size();
    for (std::vector<std::size_t> picks(disjunctions_.size());;) {
      cube_.resize(fixed);
      for (std::size_t i = 0; i < picks.size(); ++i) {
        cube_.insert(cube_.end(), disjunctions_[i][picks[i]].begin(), disjunctions_[i][picks[i]].end());
      }
      unsorted_.push_back(cube_);
      pacer_.step(cube_.size());
      if (unsorted_.literals.size() > limit || unsorted_.size() > kMaxCubes) {
        throw core::LimitError(
            "the negated alternatives multiply out to too many cubes; negate the alternatives of fewer keys "
            "in a row");
      }
      std::size_t carry = 0;
      for (; carry < picks.size() && ++picks[carry] == disjunctions_[carry].size(); ++carry) picks[carry] = 0;
      if (carry == picks.size()) return;
    }
  }

  void sort_cubes() {
    struct KeyedCube {
      std::uint64_t head;  // the first two literals, which nearly always decide
      std::size_t cube;
    };
    core::Buffer<KeyedCube> order(unsorted_.size());
    for (std::size_t i = 0; i < order.size(); ++i) {
      const Cube cube = unsorted_[i];
      order[i] = {(cube.empty() ? 0 : std::uint64_t{cube[0]} << 32) | (cube.size() < 2 ? 0 : cube[1]), i};
    }
    const auto before = [&](const KeyedCube& a, const KeyedCube& b) {
      pacer_.step();
      if (a.head != b.head) return a.head < b.head;
      const Cube x = unsorted_[a.cube];
      const Cube y = unsorted_[b.cube];
      return std::lexicographical_compare(x.begin(), x.end(), y.begin(), y.end());
    };
    std::sort(order.begin(), order.end(), before);
    CubeList& cubes = result_.problem.cubes;
    cubes.literals.reserve(unsorted_.literals.size());
    cubes.starts.reserve(unsorted_.starts.size());
    for (std::size_t i = 0; i < order.size(); ++i) {
      if (i == 0 || before(order[i - 1], order[i])) cubes.push_back(unsorted_[order[i].cube]);
    }
  }

  const CubeList& rows_;
  const EventTable& table_;
  core::Pacer pacer_;
  Encoding result_;
  core::Buffer<Variable> variables_;    // by event id
  core::Buffer<std::uint32_t> key_of_;  // by variable: its place in keys_, or kPlain
  std::vector<Alternatives> keys_;
  CubeList unsorted_;
  // Of the row in hand.
  std::vector<Literal> atoms_;
  std::vector<Literal> cube_;
  std::vector<std::vector<std::vector<Literal>>> disjunctions_;
};

}  // namespace

Encoding encode(const Rows& rows, core::Watch& watch) { return Encoder(rows, watch).run(); }

}  // namespace dnfcount::dnf
