#pragma once

#include "dnf/io/psa/logic.hpp"

namespace dnfcount::dnf::psa {

/// Adds a target to `model` for each sequence that an initiating event can reach. Throws SourceError.
void add_sequences(const Catalogue& catalogue, Logic& logic, Evaluator& evaluator, NamedModel& model,
                   core::Watch& watch);

}  // namespace dnfcount::dnf::psa
