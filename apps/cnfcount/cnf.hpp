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

  /// Reads the instance's lines as clauses. Variables that are in no clause are left out.
  static Cnf of_clauses(const dnf::Instance& instance, core::Watch& watch);
  /// The negation of a DNF instance, after its projection.
  static Cnf of_complement(const dnf::Instance& instance, core::Watch& watch);

  /// MakeCopies: the conjunction of `copies` copies that share no variable.
  [[nodiscard]] Cnf power(std::uint32_t copies, core::Watch& watch) const;
  /// Roughly the memory that a SAT solver needs for the formula.
  [[nodiscard]] double solver_bytes() const {
    return 400.0 * variables +
           40.0 * static_cast<double>(clauses.literals.size() + 4 * parities.literals.size());
  }
};

}  // namespace dnfcount::cnf
