#include "dnf/engines/task.hpp"

#include <map>

namespace dnfcount::dnf {

void report_cell(const Task& task, const CellScale& cells, double weight, std::int64_t level,
                 std::int64_t first_level) {
  constexpr std::int64_t kReportedLevels = 40;
  if (task.anytime_delta == 0 || level >= first_level + kReportedLevels) return;
  const auto mean = core::chebyshev_interval(weight, task.anytime_delta / kReportedLevels, cells.dispersion);
  task.report({cells.estimate(mean.lower, level), cells.estimate(mean.upper, level)});
}

Estimate median_estimate(const Task& task, std::vector<core::Wide> estimates) {
  const core::Wide value = core::median(std::move(estimates));
  return {value, core::around(value, task.epsilon)};
}

core::Wide largest_small_cell(const CellScale& cells, double threshold, std::int64_t highest,
                              std::int64_t& level, const std::function<double(std::int64_t)>& weigh) {
  std::map<std::int64_t, double> weights;
  const std::int64_t first_large = core::log_sat_search(
      1, highest, level, [&](std::int64_t f) { return (weights[f] = weigh(f)) >= threshold; });
  level = std::max<std::int64_t>(first_large - 1, 1);
  return cells.estimate(weights.at(level), level);  // the weight that ended the search, not a new one
}

std::int64_t highest_paper_level(const Task& task, const CellScale& cells, double threshold) {
  return (cells.scale * (8 * threshold) / task.proven.lower).exponent() + 1;
}

}  // namespace dnfcount::dnf
