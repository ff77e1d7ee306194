#pragma once

#include "dnf/engines/exact/subformula.hpp"
#include "dnf/engines/simplify/shell.hpp"

namespace dnfcount::dnf {

/// Takes the exact shell off `formula`, which must outlive the result.
Shell simplify(const FlatFormula& formula, core::Watch& watch);

/// The probability of a small formula that falls apart in a few passes, as the lineages of many small groups
/// do. It costs less than preparing to simplify.
std::optional<Chance> solve_in_passing(const FlatFormula& formula, core::Watch& watch);

/// Whether another round of merging twins is worth its passes, after one that gave `merged`.
bool twins_still_pay(const Subformula& before, const Subformula& merged);

/// A part as a formula of its own, whose variables are numbered anew. Their old numbers go into `kept`.
std::unique_ptr<FlatFormula> formula_of(const Subformula& part, const Distribution& distribution,
                                        core::Buffer<Variable>& kept, core::Pacer& pacer);

/// What simplifying usually costs. It gives up at a few times as much, and what is left then stays a core.
double simplification_work(const FlatFormula& formula);
/// The most memory that it needs, with the cores that it leaves.
double simplification_bytes(const FlatFormula& formula);

/// Whether the formula is likely to fall apart into small independent pieces. Finding that it does not costs
/// a small part of reading it.
bool falls_apart(const FlatFormula& formula, core::Watch& watch);

}  // namespace dnfcount::dnf
