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
  /// The memory that one CellCounter needs.
  [[nodiscard]] double counter_bytes() const {
    return static_cast<double>((layout.variables + 1) * (sizeof(core::Block) + 1));
  }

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

  /// Fills in `sums` from one block. Its weighing says whether L is counted, as a fraction, or probed for, as
  /// a geometric weight. An indicator leaves out the cube, and weighs a plain assignment by whether it is a
  /// model. `probes` belongs to the block alone.
  core::CellMoments weigh(const gf2::Cell& cell, std::uint64_t block, core::CellMoments sums,
                          core::Random probes);

  /// BSAT (Algorithm 6): the weight of the cell of `level` by probing alone, or at least `limit`. A point's
  /// probes depend on `probes` and the point, so it has one weight at every level.
  double bounded_weight(const gf2::Cell& cell, unsigned level, double limit, core::Random probes);

 private:
  /// Turns to a block of the cell, whose columns are then hashed at once unless `lazy`.
  void enter(const gf2::Cell& cell, std::uint64_t block, bool lazy);
  /// The paper's interpret: makes the block's assignments satisfy the cubes that its points select.
  void interpret();
  /// Calls `kernel` on stretches of all the cubes, until `done`.
  template <class Kernel, class Done>
  void scan(Kernel kernel, Done done);
  /// How many lanes satisfy some cube.
  unsigned count_models();
  void count_coverage();
  /// CheckSAT (Algorithm 7): how many random cubes it takes to find one that the lane satisfies.
  std::uint64_t probe(unsigned lane, core::Random random);

  const KarpLubySpace& space_;
  const SymbolicKernels& kernels_;
  const gf2::GrayKernels& gray_;
  core::Pacer pacer_;
  core::Buffer<core::Block> columns_;
  core::Buffer<bool> hashed_;
  HashedBlock block_;
  // These follow the blocks so far. They change the time that a block takes, and never its weight.
  bool lazy_;
  std::size_t first_test_;
  std::array<std::uint64_t, core::kLanes> selectors_{};
  std::array<std::uint32_t, core::kLanes> coverage_{};
};

}  // namespace dnfcount::dnf
