#pragma once

#include <limits>
#include <optional>

#include "dnf/engines/task.hpp"

namespace dnfcount::dnf {

/// An exact count is printed in full up to this many digits.
inline constexpr std::size_t kMaxExactDigits = 100000;

/// How much the exact engine may try. It counts work and not time, so a result repeats.
struct ExactBudget {
  double work = std::numeric_limits<double>::infinity();        ///< about a nanosecond each
  std::size_t cubes = std::numeric_limits<std::size_t>::max();  ///< take only this many, from the first
};

/// The probability by decomposition and branching, with a cache. Gives nothing if a finite budget or the
/// memory does not suffice; with an unlimited budget, the latter is a LimitError.
std::optional<Estimate> count_exactly(const FlatFormula& formula, const ExactBudget& budget,
                                      const Allowance& allowance, core::Watch& watch);

}  // namespace dnfcount::dnf
