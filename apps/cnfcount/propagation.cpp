// Unit propagation over clauses and XOR clauses. A gate whose output stays open is still a gate once some of
// its inputs are fixed, so this loses no definition that matters.

#include <algorithm>

#include "apps/cnfcount/cnf.hpp"
#include "core/paced.hpp"

namespace dnfcount::cnf {
namespace {

using dnf::Literal;
using dnf::Variable;

class Propagator {
 public:
  Propagator(Cnf& cnf, core::Watch& watch)
      : cnf_(cnf), pacer_(watch), holds_(2 * std::size_t{cnf.variables}) {}

  core::Wide run() {
    rewrite();
    propagate();
    if (!trail_.empty() && !conflict_) rewrite();
    if (conflict_) {
      cnf_.clauses = cnf_.parities = {};
      cnf_.clauses.end_cube();
    }
    remove_repeats();
    core::Wide probability(1);
    for (const Literal literal : trail_) {
      if (!conflict_ && dnf::variable_of(literal) < cnf_.counted)
        probability = probability * cnf_.probability(literal);
    }
    return probability;
  }

 private:
  [[nodiscard]] bool is_open(Literal literal) const {
    return !holds_[literal] && !holds_[dnf::negation(literal)];
  }

  void assign(Literal literal) {
    holds_[literal] = true;
    trail_.push_back(literal);
  }

  void propagate() {
    for (Variable variable = 0; variable < cnf_.weights.size(); ++variable) {
      const Literal lighter = cnf_.lighter(variable);
      if (cnf_.probability(lighter).is_zero()) assign(dnf::negation(lighter));
    }
    std::vector<std::size_t> open(cnf_.lines());
    for (std::size_t i = 0; i < open.size(); ++i) {
      open[i] = cnf_.line(i).size();
      if (open[i] <= 1) examine(i);
    }
    if (trail_.empty()) return;
    const Occurrences occurrences(cnf_, pacer_);
    for (std::size_t next = 0; next < trail_.size() && !conflict_; ++next) {
      for (const std::uint32_t i : occurrences.of_variable(dnf::variable_of(trail_[next]))) {
        if (--open[i] <= 1) examine(i);
        pacer_.step(16);
      }
    }
  }

  /// The line has at most one open literal.
  void examine(std::size_t i) {
    const dnf::Cube line = cnf_.line(i);
    const auto held = std::ranges::count_if(line, [&](Literal literal) { return holds_[literal]; });
    const bool satisfied = cnf_.is_parity(i) ? held % 2 == 1 : held > 0;
    const auto last = std::ranges::find_if(line, [&](Literal literal) { return is_open(literal); });
    if (last == line.end()) {
      conflict_ = conflict_ || !satisfied;
    } else if (!satisfied || cnf_.is_parity(i)) {
      assign(satisfied ? dnf::negation(*last) : *last);
    }
  }

  /// Leaves only the open literals of the lines that are not yet satisfied, in ascending order.
  void rewrite() {
    dnf::CubeList clauses;
    dnf::CubeList parities;
    std::vector<Literal> line;
    std::vector<Literal> terms;
    for (std::size_t i = 0; i < cnf_.lines(); ++i) {
      line.clear();
      std::size_t held = 0;
      for (const Literal literal : cnf_.line(i)) {
        if (is_open(literal)) line.push_back(literal);
        held += holds_[literal] ? 1 : 0;
      }
      core::sort<Literal>(line, pacer_);
      if (!cnf_.is_parity(i)) {
        if (held == 0) clauses.push_back(line);
        continue;
      }
      terms.clear();
      for (const Literal literal : line) {  // a variable that occurs twice cancels
        held += literal % 2;
        const Literal positive = literal - literal % 2;
        if (!terms.empty() && terms.back() == positive) {
          terms.pop_back();
        } else {
          terms.push_back(positive);
        }
      }
      if (terms.empty()) {
        conflict_ = conflict_ || held % 2 == 0;
      } else {
        terms[0] += held % 2;
        parities.push_back(terms);
      }
    }
    cnf_.clauses = std::move(clauses);
    cnf_.parities = std::move(parities);
  }

  /// A second copy of a gate's clause would look like a constraint on the gate.
  void remove_repeats() {
    const dnf::CubeList& clauses = cnf_.clauses;
    std::vector<std::pair<std::uint64_t, std::size_t>> hashes;
    for (std::size_t i = 0; i < clauses.size(); ++i, pacer_.step(16)) {
      std::uint64_t hash = 0;
      for (const Literal literal : clauses[i]) hash = (hash + literal + 1) * 0x9e3779b97f4a7c15;
      hashes.emplace_back(hash, i);
    }
    core::sort(std::span(hashes), pacer_);
    std::vector<bool> repeats(clauses.size());
    for (std::size_t i = 1; i < hashes.size(); ++i, pacer_.step(4)) {
      repeats[hashes[i].second] =
          hashes[i].first == hashes[i - 1].first &&
          std::ranges::equal(clauses[hashes[i].second], clauses[hashes[i - 1].second]);
    }
    dnf::CubeList kept;
    for (std::size_t i = 0; i < clauses.size(); ++i, pacer_.step(4)) {
      if (!repeats[i]) kept.push_back(clauses[i]);
    }
    cnf_.clauses = std::move(kept);
  }

  Cnf& cnf_;
  core::Pacer pacer_;
  std::vector<bool> holds_;  // by literal
  std::vector<Literal> trail_;
  bool conflict_ = false;
};

}  // namespace

core::Wide propagate_units(Cnf& cnf, core::Watch& watch) { return Propagator(cnf, watch).run(); }

}  // namespace dnfcount::cnf
