#pragma once

#include <cstddef>
#include <cstdint>

#include "core/block.hpp"
#include "core/random.hpp"
#include "dnf/formula/literal.hpp"

namespace dnfcount::dnf {

/// `columns` has a block for each variable and gate: its value in 512 assignments.
struct GateKernels {
  /// Draws the columns of `count` `variables`, each by the threshold at its place.
  void (*draw_columns)(const Variable* variables, const std::uint64_t* thresholds, std::size_t count,
                       core::Random random, core::Block* columns);
  /// Evaluates `count` "and" gates, whose inputs `starts` delimits in `inputs`, into the columns from `out`
  /// on.
  void (*evaluate_gates)(const Literal* inputs, const std::uint64_t* starts, std::size_t count,
                         const core::Block* columns, core::Block* out);
};

}  // namespace dnfcount::dnf
