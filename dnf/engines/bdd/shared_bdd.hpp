#pragma once

#include "dnf/engines/bdd/builder.hpp"
#include "dnf/formula/circuit.hpp"

namespace dnfcount::dnf {

/// Builds the exact BDDs of many outputs in one manager. exact_bdd.cpp has the idea.
class SharedBdd {
 public:
  /// The formula must outlive this.
  SharedBdd(const WeightedCircuit& formula, double memory, core::Watch& watch);

  /// The exact probability of one of the formula's outputs, if that takes no more than `budget` of work.
  std::optional<core::Wide> solve(Literal output, double budget);
  [[nodiscard]] double work() const { return builder_.manager().work(); }

 private:
  core::Wide weigh(Bdd root);

  const WeightedCircuit& formula_;
  double memory_;
  core::Pacer pacer_;
  PreparedGates prepared_;
  VariableOrder order_;
  BddBuilder builder_;
  std::uint64_t collections_ = 0;      // the manager's, when places_ was last valid
  std::vector<std::uint32_t> places_;  // by BDD: 1 + its place in probabilities_, or 0
  core::Buffer<core::Wide> probabilities_;
};

}  // namespace dnfcount::dnf
