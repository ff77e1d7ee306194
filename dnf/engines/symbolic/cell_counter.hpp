#pragma once

#include <array>

#include "dnf/engines/symbolic/symbolic_kernels.hpp"
#include "dnf/engines/task.hpp"

namespace dnfcount::dnf {

/// The space of pairs of a cube and an assignment that satisfies it, as a space of bit strings to hash.
struct KarpLubySpace {
  explicit KarpLubySpace(const Task& task);

  [[nodiscard]] std::uint64_t selector() const { return layout.variables * layout.bits; }
  [[nodiscard]] std::uint64_t coordinates() const { return selector() + 64; }

  const CubeList& cubes;
  PointLayout layout;
  CubeSelector select;
  std::uint32_t first_test;
  gf2::SlicedCell sliced;
};

/// The stochastic cell counter: weighs the points of a cell, a block at a time, on one thread. A point's
/// weight has the mean 1 / L, where L is the number of cubes that its assignment satisfies.
class CellCounter {
 public:
  CellCounter(const KarpLubySpace& space, core::Context& context);

  /// The weight of a block. It counts L where that is cheaper, and probes only if every point is known to
  /// have L >= 2, which keeps the cell's variance below its mean. `probes` belongs to the block alone.
  double weigh(const gf2::Cell& cell, std::uint64_t block, core::Random probes);

  /// BSAT (Algorithm 6): the weight of the cell of `level` by probing alone, or at least `limit`. A point's
  /// probes depend on `probes` and the point, so it has one weight at every level.
  double bounded_weight(const gf2::Cell& cell, unsigned level, double limit, core::Random probes);

 private:
  /// The paper's interpret: fills the columns with the assignments of a block's points.
  void interpret(const gf2::Cell& cell, std::uint64_t block);
  void count_coverage(std::size_t begin, std::size_t end);
  /// CheckSAT (Algorithm 7): how many random cubes it takes to find one that the lane satisfies.
  std::uint64_t probe(unsigned lane, core::Random random);

  const KarpLubySpace& space_;
  const SymbolicKernels& kernels_;
  const gf2::GrayKernels& gray_;
  core::Pacer pacer_;
  core::Buffer<core::Block> columns_;
  std::array<std::uint64_t, core::kLanes> selectors_{};
  CoverageCounts planes_{};
  std::array<std::uint32_t, core::kLanes> coverage_{};
};

}  // namespace dnfcount::dnf
