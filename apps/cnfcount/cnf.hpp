#pragma once

#include "core/watch.hpp"
#include "dnf/formula/instance.hpp"

namespace dnfcount::cnf {

/// Clauses whose models are to be counted by their values on the first `counted` variables.
struct Cnf {
  dnf::CubeList clauses;
  std::uint32_t variables = 0;
  std::uint32_t counted = 0;
  dnf::CubeList parities = {};  ///< XOR clauses: an odd number of each one's literals hold
  /// The probabilities of each counted variable's literals, or nothing if all are 1/2. Hashing takes none.
  std::vector<dnf::ProbabilityPair> weights = {};

  /// Reads the instance's lines as clauses. Variables that are in no clause are left out.
  static Cnf of_clauses(const dnf::Instance& instance, core::Watch& watch);
  /// The negation of a DNF instance, after its projection.
  static Cnf of_complement(const dnf::Instance& instance, core::Watch& watch);

  /// The lines are the clauses, and then the XOR clauses.
  [[nodiscard]] std::size_t lines() const { return clauses.size() + parities.size(); }
  [[nodiscard]] bool is_parity(std::size_t line) const { return line >= clauses.size(); }
  [[nodiscard]] dnf::Cube line(std::size_t i) const {
    return is_parity(i) ? parities[i - clauses.size()] : clauses[i];
  }
  /// The number of literals in all lines.
  [[nodiscard]] double size() const {
    return static_cast<double>(clauses.literals.size() + parities.literals.size());
  }
  [[nodiscard]] bool is_weighted(dnf::Variable variable) const {
    return variable < weights.size() && weights[variable][0] != weights[variable][1];
  }
  /// Of a literal of a counted variable.
  [[nodiscard]] core::Wide probability(dnf::Literal literal) const {
    return weights.empty() ? core::Wide(0.5) : weights[dnf::variable_of(literal)][literal % 2];
  }
  /// The variable's less probable literal.
  [[nodiscard]] dnf::Literal lighter(dnf::Variable variable) const {
    return dnf::make_literal(variable, weights[variable][1] < weights[variable][0]);
  }

  /// MakeCopies: the conjunction of `copies` copies that share no variable.
  [[nodiscard]] Cnf power(std::uint32_t copies, core::Watch& watch) const;
  /// Roughly the memory that a SAT solver needs for the formula.
  [[nodiscard]] double solver_bytes() const {
    return 400.0 * variables +
           40.0 * static_cast<double>(clauses.literals.size() + 4 * parities.literals.size());
  }
};

/// For each literal, the lines that have it.
class Occurrences {
 public:
  Occurrences(const Cnf& cnf, core::Pacer& pacer);

  [[nodiscard]] std::span<const std::uint32_t> of_literal(dnf::Literal literal) const {
    return {lines_.data() + starts_[literal], lines_.data() + starts_[literal + 1]};
  }
  [[nodiscard]] std::span<const std::uint32_t> of_variable(dnf::Variable variable) const {
    const dnf::Literal first = dnf::make_literal(variable);
    return {lines_.data() + starts_[first], lines_.data() + starts_[first + 2]};
  }

 private:
  std::vector<std::size_t> starts_;
  std::vector<std::uint32_t> lines_;
};

/// Unit propagation. It removes the variables that the lines fix, or whose other literal weighs 0, from all
/// lines, and returns the probability of the counted ones' values. It also sorts each line and removes
/// repeated clauses. A conflict leaves only an empty clause.
core::Wide propagate_units(Cnf& cnf, core::Watch& watch);

/// A formula without weights that stands for one with them.
struct Unweighted {
  Cnf cnf;
  core::Wide unit;  ///< the weighted formula's probability is this times the count of `cnf`,
  double error;     ///< to within a factor of 1 plus this

  /// No weight of `weighted` is 0. The error is at most `tolerance`, unless that is near a double's
  /// precision.
  static Unweighted of(const Cnf& weighted, double tolerance, core::Watch& watch);
};

}  // namespace dnfcount::cnf
