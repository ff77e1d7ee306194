#pragma once

#include "dnf/engines/allowance.hpp"
#include "dnf/engines/exact/trace.hpp"
#include "dnf/engines/importance/effect.hpp"
#include "dnf/formula/distribution.hpp"

namespace dnfcount::dnf {

/// A function's probability and its complement's, and the effect of each variable on it.
struct Gradient {
  ChancePair probability;
  Effects effects;
};

/// Each number is within 2^-40 of itself. Throws LimitError if that takes more memory than is allowed.
Gradient differentiate(const Trace& trace, const Distribution& distribution, const Allowance& allowance,
                       core::Watch& watch);

/// The same in one pass. Each number is within 2^-64 of the probability, over the variable's own where it is
/// conditional on that, so a tiny difference may have no digit right.
Gradient differentiate_roughly(const Trace& trace, const Distribution& distribution, core::Watch& watch);

}  // namespace dnfcount::dnf
