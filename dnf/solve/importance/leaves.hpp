#pragma once

#include "dnf/solve/importance/chain_rule.hpp"
#include "dnf/solve/importance/influence.hpp"

namespace dnfcount::dnf {

/// Translates between a formula's own variables, which are the leaves of its decomposition, and the cores of
/// that. It says how closely the cores' derivatives are needed, and turns them into the leaves' influences.
class Leaves {
 public:
  using Estimates = std::span<DerivativeBounds* const>;  ///< by core

  /// Only the `wanted` leaves are reported. They and `parts` must outlive this.
  Leaves(const Decomposition& parts, const std::vector<bool>& wanted, core::Watch& watch)
      : parts_(parts), wanted_(wanted), watch_(watch) {}

  /// Reports the leaves, given the exact gradient of each core.
  void report_exactly(std::span<const Gradient> cores, const InfluenceSink& sink);

  /// By core, and then by its variable. This comes before the next two.
  std::vector<std::vector<Sensitivity>> sensitivities();
  /// Gives each core the offset that follows from the others' probabilities. Returns the widest interval for
  /// the criticality of a leaf outside all cores.
  double update(Estimates cores, core::Watch& watch);
  /// Reports the leaves, given what is known of the cores.
  void report(Estimates cores, const InfluenceSink& sink);

 private:
  /// The variable of a core that a leaf has been merged into, and its derivative by the leaf.
  struct Place {
    std::uint32_t core = kOutside;
    Variable variable = 0;
    core::Signed factor = {};
  };
  static constexpr std::uint32_t kOutside = ~std::uint32_t{0};

  [[nodiscard]] Influence influence(Variable leaf, const Gradient& gradient) const;

  const Decomposition& parts_;
  const std::vector<bool>& wanted_;
  core::Watch& watch_;
  std::vector<Place> places_;       // by leaf
  std::vector<Influence> outside_;  // of the wanted leaves in no core
  std::vector<Figure> by_cores_;    // the formula's derivative by each core
};

}  // namespace dnfcount::dnf
