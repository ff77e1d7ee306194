#pragma once

#include <cstddef>
#include <cstdint>

#include "core/block.hpp"
#include "core/random.hpp"
#include "core/watch.hpp"
#include "dnf/formula/cube_list.hpp"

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

  /// How many variables or gates a kernel takes between two polls.
  static constexpr std::size_t kStretch = 1 << 12;

  /// Draws the columns of all the `variables`. The stretch that begins at i uses the fork `first_fork` + i.
  void draw_all(std::span<const Variable> variables, const std::uint64_t* thresholds, core::Random random,
                std::size_t first_fork, core::Block* columns, core::Pacer& pacer) const {
    for (std::size_t at = 0; at < variables.size(); at += kStretch) {
      const std::size_t count = std::min(kStretch, variables.size() - at);
      draw_columns(&variables[at], thresholds + at, count, random.fork(first_fork + at), columns);
      pacer.step(16 * count);
    }
  }
  /// Evaluates all the `gates`, whose columns follow those of so many `variables`.
  void evaluate_all(const CubeList& gates, std::size_t variables, core::Block* columns,
                    core::Pacer& pacer) const {
    for (std::size_t at = 0; at < gates.size(); at += kStretch) {
      const std::size_t count = std::min(kStretch, gates.size() - at);
      evaluate_gates(gates.literals.data(), &gates.starts[at], count, columns, columns + variables + at);
      pacer.step(count + gates.starts[at + count] - gates.starts[at]);
    }
  }
};

}  // namespace dnfcount::dnf
