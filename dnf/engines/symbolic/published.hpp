#pragma once

#include "dnf/engines/symbolic/cell_counter.hpp"

namespace dnfcount::dnf {

/// SymbolicDNFApproxMC (Algorithm 3), with the paper's threshold, repetitions and search.
Estimate count_symbolically_as_published(const Task& task);

}  // namespace dnfcount::dnf
