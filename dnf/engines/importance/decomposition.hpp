#pragma once

#include <functional>
#include <memory>

#include "dnf/formula/flat_formula.hpp"

namespace dnfcount::dnf {

/// A formula as a tree of modules.
struct Decomposition {
  Modules modules;
  std::optional<Literal> root;  ///< none if the formula is a constant
  /// The formula's probability is settled + rest * that of the open core, or just settled if there is none.
  Chance settled;
  Chance rest;
  std::optional<Variable> open_core = std::nullopt;
};

/// Gives a core's probability, and its complement's. It is told which module the core will be.
using CoreSolver = std::function<std::pair<Chance, core::Wide>(const FlatFormula& core, Variable module)>;

/// Splits the cubes as far as the rules of simplification go, and has `solve` solve the cores that are left.
/// The variables of `distribution` become the leaves.
Decomposition decompose(Distribution distribution, const CubeList& cubes, const CoreSolver& solve,
                        core::Watch& watch);

/// Applies only the rules that leave a single core, and leaves that open, in `core`. `distribution` has
/// recorded its merges so far in `modules`.
Decomposition peel(Modules modules, Distribution distribution, const CubeList& cubes,
                   std::unique_ptr<FlatFormula>& core, core::Watch& watch);

/// Applies no rule: the open core is a function of all the distribution's variables.
Decomposition as_one_core(Modules modules, const Distribution& distribution);

}  // namespace dnfcount::dnf
