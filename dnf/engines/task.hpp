#pragma once

#include <optional>

#include "core/dyadic.hpp"
#include "dnf/engines/cube_weights.hpp"
#include "dnf/engines/query.hpp"

namespace dnfcount::dnf {

/// What an engine finds out about the formula's probability.
struct Estimate {
  core::Wide value;
  core::Interval interval;
  bool exact = false;
  /// For an exact result whose count is an integer.
  std::optional<core::Dyadic> fraction = std::nullopt;

  static Estimate exactly(const core::Dyadic& fraction) {
    const core::Wide value = fraction.to_wide();
    return {value, {value, value}, true, fraction};
  }
};

/// What every engine that draws from cubes is given. Its estimate must be within a factor 1 + `epsilon`
/// except with probability `delta`, and all that it reports on the way must hold except with probability
/// `anytime_delta`.
struct Task {
  Source source;
  const Dnf& formula;
  const CubeWeights& cube_weights;  ///< with at least one cube in the lineup
  core::Interval proven;            ///< holds the probability for certain
  double slack;  ///< the masses are rounded, which may put a result off by a factor 1 + slack
  core::Random random;
  const Limits& limits;
  core::Context& context;
  Bounds& bounds;
  double epsilon = 0;
  double delta = 0;
  double anytime_delta = 0;
  bool paper = false;

  void report(const core::Interval& found) const { bounds.narrow(source, core::widened(found, slack)); }
  /// Records the engine's result, which settles the evidence.
  void conclude(const Estimate& estimate) const {
    if (estimate.exact) {
      return bounds.know({estimate.value, formula.integral() ? estimate.fraction : std::nullopt}, source);
    }
    report(estimate.interval);
    bounds.guess = estimate.value;
    bounds.settled = true;
  }
  void require_time(double nanoseconds) const { dnf::require_time(nanoseconds, context.watch()); }
  [[nodiscard]] unsigned workers(double nanoseconds, double bytes) const {
    return limits.workers(context, nanoseconds, bytes);
  }
};

/// The engines that run from start to end in one go share this signature.
using Algorithm = Estimate(const Task&);

Algorithm count_by_symbolic_hashing;
Algorithm count_by_elimination;
Algorithm count_by_klm;

}  // namespace dnfcount::dnf
