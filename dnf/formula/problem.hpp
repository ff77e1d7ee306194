#pragma once

#include <cstdint>
#include <optional>

#include "dnf/formula/cube_list.hpp"
#include "dnf/formula/gate_list.hpp"
#include "dnf/formula/variable_map.hpp"
#include "dnf/formula/weights.hpp"

namespace dnfcount::dnf {

/// A counting problem as its author stated it, in the author's variable numbers.
struct Problem {
  std::uint32_t variables = 0;
  std::uint64_t stated_cubes = 0;
  /// Without the contradictory cubes, and without repeated literals.
  CubeList cubes;
  GateList gates;
  /// Of a CNF file: lists of literals, of each of which an odd number hold.
  CubeList parities;
  Weights weights;
  /// Whether a variable without weights has 1/2 and 1/2, as in Pepin's dialect, rather than 1 and 1.
  bool halves_by_default = false;
  /// The variables to project on, if there is a projection.
  std::optional<VariableMap> shown;

  [[nodiscard]] bool is_shown(Variable variable) const {
    return !shown || shown->find(variable) != VariableMap::kAbsent;
  }
  /// How many variables an assignment that is counted has.
  [[nodiscard]] std::uint32_t counted_variables() const {
    return shown ? shown->size() : variables - static_cast<std::uint32_t>(gates.size());
  }
};

}  // namespace dnfcount::dnf
