#pragma once

#include <vector>

#include "dnf/engines/transform/subformula.hpp"

namespace dnfcount::dnf {

/// The ways in which simplification and the exact search take a formula apart. Each is a few passes over the
/// formula, and gives no parts where it does not apply. The formula has at least two cubes, and none is
/// empty.
class Splitter {
 public:
  using Parts = std::vector<Subformula>;

  Splitter(std::uint32_t variables, core::Watch& watch)
      : pacer_(watch), tally_(2 * std::size_t{variables}, 0), parent_(variables) {}

  /// The literals that every cube has, as one cube, and the rest. The formula is their conjunction.
  Parts common_literals(const Subformula& formula);
  /// Each cube of one literal, and the other cubes given that those are false. The formula is the disjunction
  /// of these independent parts.
  Parts unit_cubes(const Subformula& formula);
  /// The parts that share no variable, the largest last. The formula is their disjunction.
  Parts components(const Subformula& formula);
  /// Two parts that share no variable and whose conjunction multiplies out to the formula, which has no
  /// repeated cube.
  Parts factors(const Subformula& formula);

  /// A variable that is in many short cubes.
  Variable branch_variable(const Subformula& formula);
  Subformula given(const Subformula& formula, Literal literal);

 private:
  /// Calls `visit` on each cube, polling in between.
  template <class Visit>
  void each_cube(const Subformula& formula, Visit visit);
  template <class Visit>
  void each_literal(const Subformula& formula, Visit visit);
  void clear_tally(const Subformula& formula);
  Variable root(Variable variable);

  core::Pacer pacer_;
  core::Buffer<std::uint32_t> tally_;  // by literal; zero between calls
  core::Buffer<Variable> parent_;      // by variable; set before each use
};

}  // namespace dnfcount::dnf
