#pragma once

// From the solver's influences to the public measures of importance.

#include <dnfcount/dnfcount.hpp>

#include "dnf/solve/solver.hpp"

namespace dnfcount::detail {

/// Gathers the influences of a target's variables.
class ImportanceList {
 public:
  /// Birnbaum's measure is multiplied by `factor`.
  explicit ImportanceList(const core::Wide& factor = core::Wide(1)) : factor_(factor) {}

  /// It replaces any earlier one of its variable. The entry's `variable` is the influence's plus 1.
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
