#pragma once

#include <cstdint>

namespace dnfcount::dnf {

/// How many of its least models each chain of a sketch keeps, and how many chains there are. Stored sketches
/// depend on it, so it is part of their format.
struct SketchRule {
  std::uint32_t points;
  std::uint32_t chains;

  /// Throws LimitError if epsilon is too small for any sketch.
  static SketchRule of(double epsilon, double delta);
};

}  // namespace dnfcount::dnf
