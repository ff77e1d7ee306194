#pragma once

#include <cstddef>
#include <cstdint>

#include "core/block.hpp"
#include "dnf/formula/literal.hpp"
#include "gf2/sliced_cell.hpp"

namespace dnfcount::dnf {

/// Which coordinates of a cell make up a point of the Karp-Luby space: `bits` for each variable, which are
/// compared with its threshold, and then a 64-bit selector of the cube.
struct PointLayout {
  std::uint64_t variables;
  std::uint64_t bits;
  const std::uint64_t* thresholds;  ///< null if every variable is fair
};

/// For each lane, how many cubes it satisfies. Plane k holds bit k of every count.
struct CoverageCounts {
  core::Block planes[32];
};

struct SymbolicKernels {
  /// Writes the columns of the variables from `begin` to `end`, for one block of the cell.
  void (*hash_columns)(const gf2::Cell& cell, const gf2::SlicedCell& sliced, std::uint64_t block,
                       const PointLayout& layout, std::size_t begin, std::size_t end, core::Block* columns);
  /// Adds `count` cubes, which `starts` delimits in `literals`, to `counts`.
  void (*count_coverage)(const Literal* literals, const std::uint64_t* starts, std::size_t count,
                         std::size_t first_test, const core::Block* columns, CoverageCounts& counts);
};

}  // namespace dnfcount::dnf
