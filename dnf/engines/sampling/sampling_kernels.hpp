#pragma once

#include <cstddef>
#include <cstdint>

#include "core/block.hpp"
#include "core/random.hpp"
#include "dnf/formula/literal.hpp"

namespace dnfcount::core {
class Watch;
}

namespace dnfcount::dnf {

/// Consecutive positions of a scan whose cubes share the literals of a guard. A block in which the guard
/// holds nowhere skips them all.
struct Segment {
  const Literal* guard;
  std::uint32_t guard_size;
  std::uint32_t end;  ///< the position after the last
  /// The rest of the cube at position p is number order[p] of these, or number p if `order` is null.
  const Literal* literals;
  const std::uint64_t* starts;
  const std::uint32_t* order;
  std::uint32_t width;  ///< of every such rest, if they are in order and have only one; else 0
};

/// The lanes below `end_lane` that no earlier run has. They are made to satisfy the literals from `begin` to
/// `end`, and survive if they satisfy no cube before `position`.
struct Run {
  const Literal* begin;
  const Literal* end;
  std::uint32_t position;
  std::uint32_t end_lane;
};

/// The lanes that test whether `literal` is pivotal: those below `end_lane` that no earlier claim has.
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

inline constexpr std::uint32_t kSpareColumns = 128;

/// One block of trials, and the memory to run it in.
struct SampleBlock {
  const Segment* segments;
  std::uint32_t first_test;
  const Run* runs;                  ///< by ascending position, the last ending at kLanes
  const std::uint64_t* thresholds;  ///< null if every variable is fair
  std::uint32_t variables;
  core::Block* columns;  ///< one for each variable, and kSpareColumns more
  /// If not null, a variable is drawn only when it is looked at, into the next free column. Its slot then
  /// holds that column's number plus `last_slot`. No slot is above `last_slot` before, and none will pass
  /// 2^32.
  std::uint32_t* slots;
  std::uint32_t last_slot;
  core::Watch* watch;
};

/// Counts of work, which are the same on every instruction set.
struct SampleWork {
  std::uint64_t cubes = 0;
  std::uint64_t literals = 0;
  std::uint64_t variables = 0;
};

struct SamplingKernels {
  /// Draws 512 assignments, and marks the lanes that survive.
  SampleWork (*sample)(const SampleBlock& block, core::Random random, core::Block& survivors);
  /// Draws 512 assignments. Marks the lanes that go on after their own cubes and, with their literal made
  /// false, satisfy no opposite cube and none of the first `heavy` cubes of the block's segments.
  SampleWork (*pivot)(const SampleBlock& block, const Claim* claims, std::size_t count, std::uint32_t heavy,
                      core::Random random, core::Block& hits);
};

}  // namespace dnfcount::dnf
