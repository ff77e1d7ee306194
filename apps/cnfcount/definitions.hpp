#pragma once

#include "apps/cnfcount/cnf.hpp"

namespace dnfcount::cnf {

/// A gate, which makes one literal a function of some other variables. The formula entails it, unless it is
/// from add_one_sided_definitions.
///
/// If the line is an XOR clause, that is the function. Otherwise `output` holds exactly when one of the
/// `lines` that contain it has no other true literal.
struct Definition {
  dnf::Literal output;
  std::vector<dnf::Variable> inputs;
  /// The lines that follow from the gate. They all have its variable, and no others but its inputs.
  std::vector<std::uint32_t> lines;
  /// Whether it looks like a parity or an equivalence, which would define any of its variables as well.
  bool reversible;

  [[nodiscard]] dnf::Variable variable() const { return dnf::variable_of(output); }
};

/// Finds gates in a formula that has been through propagate_units. A variable may get several, and they may
/// form cycles.
std::vector<Definition> find_definitions(const Cnf& cnf, const Occurrences& occurrences, core::Pacer& pacer);

/// Chooses at most one of the `candidates` for each variable, and lists each after those of its inputs.
std::vector<Definition> order_definitions(std::vector<Definition> candidates, const Cnf& cnf,
                                          const Occurrences& occurrences, core::Pacer& pacer);

/// Appends gates for hidden variables that no gate uses, and whose clauses bound them from one side only, as
/// in Plaisted and Greenbaum's encoding. Any model can be changed to obey these without changing a counted
/// variable.
void add_one_sided_definitions(std::vector<Definition>& gates, const Cnf& cnf, const Occurrences& occurrences,
                               core::Pacer& pacer);

}  // namespace dnfcount::cnf
