#pragma once

#include "core/interval.hpp"
#include "dnf/engines/cube_weights.hpp"

namespace dnfcount::dnf {

/// The slack of the smallest formula.
inline constexpr double kLeastSlack = 0x1p-35;

struct InitialBounds {
  /// Holds the formula's probability for certain: above the union of some heavy cubes that share no variable,
  /// and below both U and 1.
  core::Interval proven;
  /// Bounds the relative error that rounding adds to any engine's estimate; see docs/guarantees.md.
  double slack = 0;
};

InitialBounds prove_bounds(const Dnf& formula, const CubeWeights& cube_weights, core::Watch& watch);

}  // namespace dnfcount::dnf
