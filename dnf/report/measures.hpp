#pragma once

// Derives the public importance measures from the solver's results.

#include <dnfcount/dnfcount.hpp>

#include "dnf/solve/solver.hpp"

namespace dnfcount::detail {

/// Collects the importance measures of a target's variables.
class ImportanceList {
 public:
  /// Birnbaum's measure is multiplied by `factor`.
  explicit ImportanceList(const core::Wide& factor = core::Wide(1)) : factor_(factor) {}

  /// Replaces any earlier entry for the variable. Entries number the variables from 1.
  void add(const dnf::Influence& influence);
  [[nodiscard]] bool has(dnf::Variable variable) const {
    return places_.find(variable) != dnf::VariableMap::kAbsent;
  }

  /// Most critical first, then by Birnbaum's measure, and then by number. This empties the list.
  std::vector<EventImportance> sorted();

 private:
  core::Wide factor_;
  dnf::VariableMap places_;
  std::vector<EventImportance> events_;
};

/// As conclude(), but the result is complete or exact only if all the measures are too.
void conclude_ranking(Result& result, dnf::Ranking ranking, const core::Wide& scale, const Options& options);

}  // namespace dnfcount::detail
