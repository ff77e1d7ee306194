#pragma once

#include <optional>

#include "dnf/engines/task.hpp"

namespace dnfcount::dnf {

/// The exact result, if the formula is small or falls apart in a few passes. A failed attempt on a large
/// formula costs a small part of reading it.
std::optional<Estimate> try_cheap_exact(const FlatFormula& formula, const Allowance& allowance,
                                        core::Watch& watch);

}  // namespace dnfcount::dnf
