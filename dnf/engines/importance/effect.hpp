#pragma once

#include <map>
#include <optional>
#include <vector>

#include "core/signed.hpp"
#include "core/watch.hpp"
#include "dnf/formula/modules.hpp"

namespace dnfcount::dnf {

/// What one variable does to a function's probability.
struct Effect {
  ChancePair given;    ///< the function's probability if the variable is true, and if it is false
  core::Signed slope;  ///< the first less the second, but with a precision of its own
};
using Effects = std::vector<Effect>;

/// The effects of the leaves on the function that is the module `root`, or a constant if there is none. It
/// has the `probability`, and does not fall when a core becomes true. `cores` has the effects of each core's
/// inputs on that core.
Effects carry_to_leaves(const Modules& modules, std::optional<Literal> root, const core::Wide& probability,
                        const std::map<Variable, Effects>& cores, core::Pacer& pacer);

}  // namespace dnfcount::dnf
