#pragma once

#include "apps/cnfcount/definitions.hpp"
#include "dnf/engines/query.hpp"

namespace dnfcount::cnf {

/// A formula as gates and constraints on them, without the gates that nothing constrains. docs/cnf.md has the
/// argument.
struct Circuit {
  /// The lines of both. Its counted variables are an independent support, and only they have weights.
  Cnf cnf;
  /// Each comes after those of its inputs.
  std::vector<Definition> gates = {};
  /// The original formula's probability is this times that of `cnf`. Without weights it is a power of two.
  core::Wide factor = core::Wide(1);
  /// Whether the counted variables are exactly those that are no gates, so that no quantifier is left.
  bool is_closed = false;

  static Circuit recover(Cnf cnf, const dnf::Limits& limits, core::Watch& watch);

  /// The lines that belong to no gate.
  [[nodiscard]] std::vector<std::uint32_t> constraints() const;
  /// Whether one of 2^14 uniformly random inputs satisfies a closed circuit. This only sets a budget.
  [[nodiscard]] bool is_often_satisfied(core::Random random, core::Watch& watch) const;
  /// Gives an empty instance the inputs and gates of a closed circuit, and returns the literal that all
  /// constraints hold.
  dnf::Literal add_to(dnf::Instance& instance, core::Watch& watch) const;
};

}  // namespace dnfcount::cnf
