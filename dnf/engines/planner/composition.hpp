#pragma once

// What is known of a probability that is made of others. It holds if the evidence on all of them does.

#include <span>

#include "dnf/engines/inquiry.hpp"

namespace dnfcount::dnf {

struct Share {
  core::Wide weight;
  const Evidence* evidence;
};

/// The sum of some probabilities, with weights that add up to 1. It is 0 for none.
Evidence mixture(std::span<const Share> shares);

/// The probability of `part` over that of `whole`, which contains it and is not known to be impossible.
Evidence ratio(const Evidence& part, const Evidence& whole);

}  // namespace dnfcount::dnf
