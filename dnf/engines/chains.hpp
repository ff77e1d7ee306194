#pragma once

// How the two hashing engines turn the weights of nested cells into an estimate.

#include <functional>
#include <vector>

#include "core/cell_rule.hpp"
#include "dnf/engines/task.hpp"

namespace dnfcount::dnf {

/// A cell of level f stands for `scale` * weight / 2^f.
struct CellScale {
  core::Wide scale;
  double dispersion = 1;

  [[nodiscard]] core::Wide estimate(double weight, std::int64_t level) const {
    return scale * core::Wide(weight, -level);
  }
};

/// Reports one cell of the first chain to the task's evidence. A fixed number of levels from
/// `first_level`, which is fixed in advance, share the anytime delta.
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
