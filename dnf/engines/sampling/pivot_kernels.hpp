#pragma once

#include "dnf/engines/sampling/sampling_kernels.hpp"

namespace dnfcount::dnf {

/// The lanes below `end_lane` that no earlier claim has. They test whether `literal` is pivotal.
struct Claim {
  Literal literal;
  std::uint32_t end_lane;
  /// The first of its runs, whose positions are in `own`. Each forces the literal.
  std::uint32_t first_run;
  /// Whether a lane goes on if it satisfies some cube before its position, rather than if it satisfies none.
  bool direct;
  Segment own;       ///< the cubes with the literal
  Segment opposite;  ///< those with its negation
};

struct PivotKernels {
  /// Draws 512 assignments. Marks the lanes that go on after their own cubes and, with their literal made
  /// false, satisfy no opposite cube and none of the block's before `head`.
  SampleWork (*pivot)(const SampleBlock& block, const Claim* claims, std::size_t count, std::uint32_t head,
                      core::Random random, core::Block& hits);
};

}  // namespace dnfcount::dnf
