#pragma once

#include <optional>

#include "dnf/formula/instance.hpp"

namespace dnfcount::dnf {

/// The exact probability of a literal of a small weighted instance, such as the lineage of one of a query's
/// many groups, or nothing if that takes more than a little work. It usually costs less than compiling the
/// instance would.
std::optional<core::Wide> solve_by_conditioning(const Instance& instance, Literal output);

}  // namespace dnfcount::dnf
