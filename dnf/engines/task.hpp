#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "core/cell_rule.hpp"
#include "core/dyadic.hpp"
#include "dnf/engines/cube_weights.hpp"
#include "dnf/engines/query.hpp"

namespace dnfcount::dnf {

/// What an engine finds out about the formula's probability.
struct Estimate {
  core::Wide value;
  core::Interval interval;
  std::optional<core::Dyadic> fraction = std::nullopt;  ///< the exact probability, if the engine found it

  static Estimate exactly(const core::Dyadic& fraction) {
    const core::Wide value = fraction.to_wide();
    return {value, {value, value}, fraction};
  }
};

/// What every engine that draws from cubes is given. Its estimate must be within a factor 1 + `epsilon`
/// except with probability `delta`, and all that it reports on the way must hold except with probability
/// `anytime_delta`.
struct Task {
  Source source;
  const Dnf& formula;
  const CubeWeights& cube_weights;  ///< with at least one cube of any weight
  core::Interval proven;            ///< holds the probability for certain
  double slack;  ///< the weights are rounded, which may put a result off by a factor 1 + slack
  core::Random random;
  const Limits& limits;
  core::Context& context;
  Bounds& bounds;
  double epsilon = 0;
  double delta = 0;
  double anytime_delta = 0;
  bool paper = false;

  void report(const core::Interval& found) const { bounds.narrow(source, core::widened(found, slack)); }
  /// Records the engine's result, which settles the bounds.
  void conclude(const Estimate& estimate) const {
    if (estimate.fraction) {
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

// How the two hashing engines turn the weights of nested cells into an estimate.

/// A cell of level f stands for `scale` * weight / 2^f.
struct CellScale {
  core::Wide scale;
  double dispersion = 1;

  [[nodiscard]] core::Wide estimate(double weight, std::int64_t level) const {
    return scale * core::Wide(weight, -level);
  }
};

/// Narrows the task's bounds by one cell of the first chain. A fixed number of levels from `first_level`,
/// which is chosen in advance, share the anytime delta.
void report_cell(const Task& task, const CellScale& cells, double weight, std::int64_t level,
                 std::int64_t first_level);

/// The median of the chains' estimates, with the interval that the guarantee puts around it.
Estimate median_estimate(const Task& task, std::vector<core::Wide> estimates);

/// The papers' core routine: the estimate of the largest cell that weighs less than `threshold`, among the
/// levels from 1 to `highest`. `level` holds a guess, and receives the level found. `weigh` may stop at the
/// threshold.
core::Wide largest_small_cell(const CellScale& cells, double threshold, std::int64_t highest,
                              std::int64_t& level, const std::function<double(std::int64_t)>& weigh);

/// A level at which a cell's mean weight is at least eight times `threshold`. The papers' analysis already
/// counts it as a failure if such a cell is small, so the search need look no higher.
std::int64_t highest_paper_level(const Task& task, const CellScale& cells, double threshold);

}  // namespace dnfcount::dnf
