#pragma once

#include "dnf/engines/diagram/builder.hpp"
#include "dnf/formula/nested_formula.hpp"

namespace dnfcount::dnf {

/// The exact diagrams of many tops in one forest.
class SharedDiagrams {
 public:
  /// The formula must outlive this.
  SharedDiagrams(const NestedFormula& formula, double memory, core::Watch& watch);

  /// The exact probability of one of the formula's tops, if that takes no more than `budget` of work.
  std::optional<core::Wide> solve(Literal top, double budget);
  [[nodiscard]] double work() const { return builder_.forest().work(); }

 private:
  core::Wide weigh(Edge root);

  const NestedFormula& formula_;
  double memory_;
  core::Pacer pacer_;
  Blueprint blueprint_;
  VariableOrder order_;
  Builder builder_;
  std::uint64_t collections_ = 0;      // the forest's, when places_ was last valid
  std::vector<std::uint32_t> places_;  // by edge: 1 + its place in probabilities_, or 0
  core::Buffer<core::Wide> probabilities_;
};

}  // namespace dnfcount::dnf
