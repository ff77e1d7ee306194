#pragma once

#include "dnf/engines/importance/decomposition.hpp"
#include "dnf/engines/importance/exact_effects.hpp"
#include "dnf/engines/importance/study.hpp"

namespace dnfcount::dnf {

/// Carries questions and answers between the formula's own variables and the open core of its decomposition.
class Leaves {
 public:
  /// Only the `wanted` leaves are reported. They must outlive this.
  Leaves(Decomposition tree, const std::vector<bool>& wanted, core::Watch& watch);

  [[nodiscard]] const Decomposition& tree() const { return tree_; }

  /// Reports the leaves, given the exact effects of the open core if there is one. Returns the formula's
  /// probability.
  Chance report_exactly(std::optional<ExactEffects> core, const InfluenceSink& sink);

  /// What the leaves ask of each of the open core's variables. This comes before the next two.
  std::vector<Demand> demands();
  /// The widest interval for the criticality of a leaf outside the core, given that for the core's
  /// probability.
  double outer_width(const core::Interval& interval);
  /// Reports the leaves, given what is known of the core.
  void report(Study& study, const InfluenceSink& sink);

 private:
  static constexpr Variable kOutside = ~Variable{0};

  /// The influences of the leaves outside the core are right, and the slopes of those inside are per unit of
  /// their core variable's.
  Effects assuming(const core::Wide& probability, core::Pacer& pacer);
  [[nodiscard]] Influence influence(Variable leaf, const Effects& effects,
                                    const core::Wide& probability) const;

  Decomposition tree_;
  const std::vector<bool>& wanted_;
  core::Watch& watch_;
  std::vector<Variable> owners_;  // by leaf: the core's variable that it is part of, or kOutside
  bool any_outside_ = false;
};

}  // namespace dnfcount::dnf
