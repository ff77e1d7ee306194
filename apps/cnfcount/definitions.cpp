// Gate extraction, one variable at a time. "And" gates of any width are found by their pattern, and with
// negated literals that covers "or" and equivalence. Any other gate with few inputs is found by its truth
// table, whichever clauses its encoder chose. An XOR clause defines any one of its variables.

#include "apps/cnfcount/definitions.hpp"

#include <algorithm>

#include "core/paced.hpp"

namespace dnfcount::cnf {
namespace {

using dnf::Literal;
using dnf::Variable;

/// A truth table over so many inputs fills a word. These are the inputs' own tables.
constexpr std::array<std::uint64_t, 6> kColumns = {0xaaaaaaaaaaaaaaaa, 0xcccccccccccccccc,
                                                   0xf0f0f0f0f0f0f0f0, 0xff00ff00ff00ff00,
                                                   0xffff0000ffff0000, 0xffffffff00000000};

/// The possible inputs of a small gate, in ascending order. Smaller sets compare less.
struct InputSet {
  std::uint32_t size = 0;
  std::array<Variable, kColumns.size()> members = {};

  /// The variable's place, or `size` if it is no member.
  [[nodiscard]] std::size_t find(Variable variable) const {
    std::size_t place = 0;
    while (place < size && members[place] != variable) ++place;
    return place;
  }
  /// Adds the clause's variables other than `output`, and returns whether there was room.
  bool add(dnf::Cube clause, Variable output) {
    for (const Literal literal : clause) {
      const Variable variable = dnf::variable_of(literal);
      if (variable == output || find(variable) < size) continue;
      if (size == members.size()) return false;
      std::size_t place = size++;
      for (; place > 0 && members[place - 1] > variable; --place) members[place] = members[place - 1];
      members[place] = variable;
    }
    return true;
  }
  friend auto operator<=>(const InputSet&, const InputSet&) = default;
};

class DefinitionFinder {
 public:
  DefinitionFinder(const Cnf& cnf, const Occurrences& occurrences, core::Pacer& pacer)
      : cnf_(cnf),
        occurrences_(occurrences),
        pacer_(pacer),
        binaries_(2 * std::size_t{cnf.variables}, {kNone, 0}),
        taken_by_(cnf.lines(), kNoGate) {}

  std::vector<Definition> find() {
    for (Variable variable = 0; variable < cnf_.variables; ++variable) {
      find_conjunctions(dnf::make_literal(variable));
      find_conjunctions(dnf::make_literal(variable, true));
      find_tables(variable);
    }
    for (std::size_t i = cnf_.clauses.size(); i < cnf_.lines(); ++i)
      add_parity(static_cast<std::uint32_t>(i));
    return std::move(found_);
  }

 private:
  static constexpr std::uint32_t kNone = ~std::uint32_t{0};
  static constexpr std::size_t kNoGate = ~std::size_t{0};
  /// The search for a variable's tables takes at most so many steps for each of its clauses.
  static constexpr std::size_t kStepsPerClause = 128;

  /// A clause of the current variable, listed under one of its other literals.
  struct Neighbour {
    Literal literal;
    bool negative;  ///< the sign of the current variable in the clause
    std::uint32_t line;

    friend auto operator<=>(const Neighbour&, const Neighbour&) = default;
  };

  [[nodiscard]] bool is_available(std::uint32_t line, Variable variable) const {
    return !cnf_.is_parity(line) &&
           (taken_by_[line] == kNoGate || found_[taken_by_[line]].variable() != variable);
  }

  /// Whether the line is in a definition of the variable by only some of the `set`.
  [[nodiscard]] bool has_smaller_gate(std::uint32_t line, Variable variable, const InputSet& set) const {
    return !is_available(line, variable) &&
           std::ranges::all_of(found_[taken_by_[line]].inputs,
                               [&](Variable input) { return set.find(input) < set.size; });
  }

  void add(Definition definition) {
    for (const std::uint32_t line : definition.lines) taken_by_[line] = found_.size();
    pacer_.step(64 + definition.inputs.size());
    found_.push_back(std::move(definition));
  }

  /// g = a & b & ... is the clause (g, -a, -b, ...) with the binary clauses (-g, a), (-g, b), ...
  void find_conjunctions(Literal output) {
    for (const std::uint32_t line : occurrences_.of_literal(dnf::negation(output))) {
      const dnf::Cube clause = cnf_.line(line);
      if (!cnf_.is_parity(line) && clause.size() == 2)
        binaries_[clause[0] ^ clause[1] ^ dnf::negation(output)] = {output, line};
    }
    for (const std::uint32_t line : occurrences_.of_literal(output)) {
      const dnf::Cube clause = cnf_.line(line);
      const auto is_input = [&](Literal literal) {
        pacer_.step(4);
        return literal == output || binaries_[dnf::negation(literal)].first == output;
      };
      if (!is_available(line, dnf::variable_of(output)) || !std::ranges::all_of(clause, is_input)) continue;
      Definition gate{output, {}, {line}, clause.size() == 2};
      for (const Literal literal : clause) {
        if (literal == output) continue;
        gate.inputs.push_back(dnf::variable_of(literal));
        gate.lines.push_back(binaries_[dnf::negation(literal)].second);
      }
      add(std::move(gate));
    }
  }

  [[nodiscard]] std::span<const Neighbour> neighbours(Neighbour first, Neighbour end) const {
    return {std::ranges::lower_bound(neighbours_, first), std::ranges::lower_bound(neighbours_, end)};
  }

  /// A gate never forces its output both ways, so each of its positive clauses clashes with each negative one
  /// on some input. The sets that are tried are the variables of two clauses that clash, and those of a
  /// clause with all that clash with it.
  void find_tables(Variable variable) {
    neighbours_.clear();
    seeds_.clear();
    for (const bool negative : {false, true}) {
      for (const std::uint32_t line : occurrences_.of_literal(dnf::make_literal(variable, negative))) {
        if (!is_available(line, variable) || cnf_.line(line).size() > kColumns.size() + 1) continue;
        if (!negative) seeds_.push_back(line);
        for (const Literal literal : cnf_.line(line)) {
          if (dnf::variable_of(literal) != variable) neighbours_.push_back({literal, negative, line});
        }
      }
    }
    core::sort<Neighbour>(neighbours_, pacer_);
    const std::size_t most_steps = kStepsPerClause * occurrences_.of_variable(variable).size();
    sets_.clear();
    steps_ = 0;
    for (std::size_t i = 0; i < seeds_.size() && steps_ < most_steps; ++i)
      add_sets(variable, cnf_.line(seeds_[i]));
    core::sort<InputSet>(sets_, pacer_);
    sets_.erase(std::unique(sets_.begin(), sets_.end()), sets_.end());
    steps_ = 0;
    for (std::size_t i = 0; i < sets_.size() && steps_ < most_steps; ++i) try_table(variable, sets_[i]);
  }

  void add_sets(Variable variable, dnf::Cube seed) {
    InputSet own;
    own.add(seed, variable);
    InputSet all = own;
    bool all_fit = true;
    const std::size_t before = sets_.size();
    for (const Literal literal : seed) {
      const Literal clashing = dnf::negation(literal);
      for (const Neighbour& other : neighbours({clashing, true, 0}, {clashing, true, kNone})) {
        InputSet pair = own;
        if (pair.add(cnf_.line(other.line), variable) && (sets_.size() == before || sets_.back() != pair))
          sets_.push_back(pair);
        all_fit = all_fit && all.add(cnf_.line(other.line), variable);
        ++steps_;
        pacer_.step(16);
      }
    }
    if (all_fit && sets_.size() > before) sets_.push_back(all);
  }

  /// The rows of the table in which the clause forces `variable`, or none if it has a variable outside `set`.
  [[nodiscard]] static std::uint64_t forced_rows(dnf::Cube clause, Variable variable, const InputSet& set) {
    std::uint64_t rows = ~std::uint64_t{0};
    for (const Literal literal : clause) {
      if (dnf::variable_of(literal) == variable) continue;
      const std::size_t place = set.find(dnf::variable_of(literal));
      if (place == set.size) return 0;
      rows &= dnf::is_negated(literal) ? kColumns[place] : ~kColumns[place];
    }
    return rows;
  }

  /// If the clauses force the variable in every row, a literal of it holds exactly where it is forced to. An
  /// opposite clause that also applies in such a row forbids that row, so it stays a constraint.
  void try_table(Variable variable, const InputSet& set) {
    std::array<std::uint64_t, 2> forced = {};
    std::array<std::size_t, 2> clauses = {};
    inside_.clear();
    for (const Variable input : std::span(set.members).first(set.size)) {
      const Literal first = dnf::make_literal(input);
      for (const Neighbour& own : neighbours({first, false, 0}, {first + 1, true, kNone})) {
        const dnf::Cube clause = cnf_.line(own.line);
        pacer_.step(8);
        // A clause is listed under each of its inputs, and is taken under the first.
        if (clause[dnf::variable_of(clause[0]) == variable ? 1 : 0] != own.literal) continue;
        ++steps_;
        const std::uint64_t rows = forced_rows(clause, variable, set);
        if (rows == 0 || has_smaller_gate(own.line, variable, set)) continue;
        forced[own.negative ? 1 : 0] |= rows;
        ++clauses[own.negative ? 1 : 0];
        inside_.emplace_back(own, rows);
      }
    }
    if (~(forced[0] | forced[1]) != 0 || forced[0] == 0 || forced[1] == 0) return;
    const bool negative = clauses[1] < clauses[0];
    Definition gate{dnf::make_literal(variable, negative),
                    {set.members.begin(), set.members.begin() + set.size},
                    {},
                    true};
    for (const auto& [own, rows] : inside_) {
      if (own.negative != negative && (rows & forced[negative ? 1 : 0]) != 0) continue;
      gate.lines.push_back(own.line);
    }
    gate.reversible = gate.lines.size() == std::size_t{1} << set.size &&
                      std::ranges::all_of(
                          gate.lines, [&](std::uint32_t line) { return cnf_.line(line).size() > set.size; });
    add(std::move(gate));
  }

  /// A long line is offered only to the variables that occur least, since each offer lists all the others.
  void add_parity(std::uint32_t line) {
    constexpr std::size_t kMostOutputs = 8;
    std::vector<Variable> terms;
    for (const Literal literal : cnf_.line(line)) terms.push_back(dnf::variable_of(literal));
    std::ranges::sort(terms, {}, [&](Variable term) {
      return std::tuple(term < cnf_.counted, occurrences_.of_variable(term).size(), term);
    });
    for (std::size_t i = 0; i < std::min(terms.size(), kMostOutputs); ++i) {
      Definition gate{dnf::make_literal(terms[i]), terms, {line}, true};
      std::erase(gate.inputs, terms[i]);
      add(std::move(gate));
    }
  }

  const Cnf& cnf_;
  const Occurrences& occurrences_;
  core::Pacer& pacer_;
  std::vector<Definition> found_;
  std::vector<std::pair<Literal, std::uint32_t>>
      binaries_;                       // by literal: the last output to imply it, and the clause
  std::vector<std::size_t> taken_by_;  // by line: the last definition that has it
  // These belong to the current variable.
  std::vector<Neighbour> neighbours_;
  std::vector<std::uint32_t> seeds_;
  std::vector<InputSet> sets_;
  std::vector<std::pair<Neighbour, std::uint64_t>> inside_;
  std::size_t steps_ = 0;
};

}  // namespace

std::vector<Definition> find_definitions(const Cnf& cnf, const Occurrences& occurrences, core::Pacer& pacer) {
  return DefinitionFinder(cnf, occurrences, pacer).find();
}

}  // namespace dnfcount::cnf
