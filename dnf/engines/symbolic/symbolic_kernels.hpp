#pragma once

#include <cstddef>
#include <cstdint>

#include "core/block.hpp"
#include "dnf/formula/literal.hpp"
#include "gf2/cell.hpp"

namespace dnfcount::dnf {

/// Which coordinates of a cell make up a point of the Karp-Luby space: `bits` for each variable, which are
/// compared with its threshold, and then a 64-bit selector of the cube.
struct PointLayout {
  std::uint64_t variables;
  std::uint64_t bits;
  const std::uint64_t* thresholds;  ///< null if every variable is fair
};

/// The assignments of one block of a cell.
struct HashedBlock {
  gf2::Cell cell;
  const gf2::SlicedCell* sliced;
  std::uint64_t number;
  PointLayout layout;
  core::Block* columns;
  /// If not null, a column is hashed only when it is looked at, and its variable's entry here is then set.
  bool* hashed;
};

/// Some consecutive cubes, which `starts` delimits in `literals`.
struct CubeStretch {
  const Literal* literals;
  const std::uint64_t* starts;
  std::size_t count;
  /// How many literals of a cube to read before testing whether any lane is left.
  std::size_t first_test;
  /// Whether to fetch columns a cube ahead, since they do not fit the cache.
  bool prefetch;
};

/// For each lane, how many cubes it satisfies. Plane k holds bit k of every count.
struct CoverageCounts {
  core::Block planes[32];
};

/// The last two return how many literals they read.
struct SymbolicKernels {
  /// Writes the columns of the variables from `begin` to `end`.
  void (*hash_columns)(const HashedBlock& block, std::size_t begin, std::size_t end);
  /// Adds the cubes to `counts`.
  std::size_t (*count_coverage)(const CubeStretch& cubes, const HashedBlock& block, CoverageCounts& counts);
  /// Adds the lanes that satisfy any of the cubes to `models`.
  std::size_t (*mark_models)(const CubeStretch& cubes, const HashedBlock& block, core::Block& models);
};

}  // namespace dnfcount::dnf
