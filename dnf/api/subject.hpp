#pragma once

// What importance and samples need of a formula or a target besides its probability: which of the author's
// variables or events each of the engines' variables is.

#include "dnf/api/model_data.hpp"
#include "dnf/formula/flat_formula.hpp"
#include "dnf/formula/nested_formula.hpp"

namespace dnfcount::detail {

struct Subject {
  /// For a variable that the author does not know of.
  static constexpr dnf::Variable kHidden = ~dnf::Variable{0};

  std::unique_ptr<dnf::FlatFormula> flat;  ///< or else `gates`
  std::unique_ptr<dnf::NestedFormula> gates;
  std::vector<dnf::Variable> origins;  ///< by variable: the problem's variable, or the network's node
  core::Wide scale;                    ///< the count is the probability times this

  /// With `keeping`, gates keep their variables of probability 0 or 1. The problem must outlive the subject.
  static Subject of(const dnf::Problem& problem, bool keeping, double memory, core::Watch& watch);
  /// House events are never kept. Throws FileError if an event has no probability.
  static Subject of(const ModelData& data, const dnf::NamedModel::Target& target, bool keeping, double memory,
                    core::Watch& watch);

  [[nodiscard]] const dnf::Distribution& distribution() const { return flat ? *flat : gates->distribution; }
  template <class Visit>
  auto visit(Visit visitor) const {  // NOLINT(modernize-use-nodiscard): some visitors give nothing
    return flat ? visitor(*flat) : visitor(*gates);
  }
};

/// By node: the name of each event that is not a house event, or null.
std::vector<const std::pair<const std::string, dnf::NamedModel::Named>*> event_names(
    const dnf::NamedModel& model);

}  // namespace dnfcount::detail
