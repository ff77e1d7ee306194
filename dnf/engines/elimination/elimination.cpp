#include "dnf/engines/elimination/elimination.hpp"

#include <cmath>

#include "core/paper_schedule.hpp"

namespace dnfcount::dnf {
namespace {

using core::Wide;

/// The cost of one point: in rows of several words, where a bitmap takes it at once, and where it is dealt to
/// a bucket first.
double point_nanoseconds(std::int64_t level, const Wide& total) {
  if (level > gf2::kWordUnknowns) return 60;
  return total > Wide(0.1) ? 1.5 : 7;
}

}  // namespace

// The points are pairwise independent, so the count's variance is its mean times 1 - probability.
Elimination::Elimination(const Task& task)
    : task_(task),
      profile_(task.formula),
      cells_{Wide(1), (Wide(1) - task.proven.lower).to_double()},
      models_(task, profile_) {
  const std::int64_t level = level_for(
      core::CellRule::plan(task.epsilon, task.delta, cells_.dispersion).threshold, task.proven.upper);
  const double overhead = profile_.solve_nanoseconds(level) / point_nanoseconds(level, profile_.total());
  rule_ = core::CellRule::plan(task.epsilon, task.delta, cells_.dispersion, overhead);
}

std::int64_t Elimination::level_for(double weight, const Wide& probability) {
  return std::max<std::int64_t>((Wide(weight) / probability).exponent() + 1, 1);
}

bool Elimination::covers_space(std::int64_t level) const {
  return level + std::ilogb(rule_.chains) >= task_.formula.variables();
}

double Elimination::predicted_nanoseconds(const Wide& guess) const {
  std::int64_t level = level_for(rule_.threshold, guess);
  const unsigned chains = covers_space(level) ? 1 : rule_.chains;
  if (covers_space(level)) level = task_.formula.variables();
  const double points = profile_.total().shifted(level).to_double();
  return chains * (profile_.solve_nanoseconds(level) + points * point_nanoseconds(level, profile_.total()));
}

bool Elimination::fits(const Wide& guess) const {
  const std::int64_t level = level_for(rule_.threshold, guess) + std::ilogb(rule_.chains) + 2;
  const auto cubes = static_cast<double>(task_.formula.cubes().size());
  const double rows = static_cast<double>(level) + gf2::kWordBits * (cubes + 2);
  const double wide =
      4 * rows * static_cast<double>(gf2::BitMatrix::stride_for(level + 1) * sizeof(gf2::Word));
  return (level <= gf2::kWordUnknowns ? profile_.bytes(level, 1) : wide) <= task_.allowance.memory;
}

Estimate Elimination::count(const Wide& guess) {
  task_.require_time(predicted_nanoseconds(guess));
  task_.allowance.say("elimination: ", rule_.chains, " chains, each up to a cell of ",
                      core::rounded(rule_.threshold, 3), " models");
  std::vector<Wide> estimates;
  for (unsigned chain = 0; chain < rule_.chains; ++chain) {
    const std::optional<Wide> estimate = grow_chain(chain, chain == 0 ? guess : estimates.back());
    if (!estimate) return count_whole_space();
    estimates.push_back(*estimate);
  }
  return median_estimate(task_, std::move(estimates));
}

/// Gives nothing if the chain grows as large as the whole space.
std::optional<Wide> Elimination::grow_chain(unsigned chain, Wide guess) {
  models_.start(gf2::Cell(task_.random.fork(chain)));
  // A cell with a few points for each cube costs little beyond the reduction. It corrects the guess, and
  // gives a stopped run its interval.
  const double cheap = std::max(0x1p22, 8 * static_cast<double>(task_.formula.cubes().size()));
  const std::int64_t first_level =
      std::min(level_for(rule_.threshold, task_.proven.upper), level_for(cheap, profile_.total()));
  for (std::int64_t level = first_level;;) {
    const std::int64_t target = std::max(level, level_for(rule_.threshold, guess));
    if (covers_space(target) && (covers_space(level) || !task_.context.watch().timeout())) {
      return std::nullopt;
    }
    const double share =
        std::ldexp(1.0, static_cast<int>(std::max<std::int64_t>(level - target, -1000))) / rule_.chains;
    task_.context.watch().set_progress(static_cast<double>(chain) / rule_.chains + share / 2);
    const auto weight =
        static_cast<double>(models_.count(level, std::min(target + 2, level + 12), share / 2));
    if (chain == 0) report_cell(task_, cells_, weight, level, first_level);
    if (weight >= rule_.threshold) return cells_.estimate(weight, level);
    guess = task_.proven.clamp(cells_.estimate(weight + 1, level));
    task_.require_time(predicted_nanoseconds(guess));
    // A narrow cell is extended a half at a time. A wide one is counted afresh, so it grows in long steps.
    level = level < gf2::kWordUnknowns ? level + 1
                                       : std::clamp(level_for(rule_.threshold, guess), level + 1, level + 6);
  }
}

Estimate Elimination::count_whole_space() {
  const std::uint32_t variables = task_.formula.variables();
  task_.allowance.say("elimination: the cell is the whole space of ", variables, " variables");
  task_.context.watch().set_progress(0);
  models_.start(std::nullopt);
  return Estimate::exactly(core::Dyadic(models_.count(variables, variables, 1), -std::int64_t{variables}));
}

Estimate Elimination::count_as_published() {
  const double threshold = core::paper_threshold(task_.epsilon);
  std::vector<Wide> estimates(core::paper_repetitions(task_.delta));
  const std::int64_t highest = highest_paper_level(task_, cells_, threshold);
  std::int64_t level = level_for(threshold, task_.proven.upper);
  const auto repetitions = static_cast<double>(estimates.size());
  task_.require_time(repetitions *
                     (profile_.solve_nanoseconds(level) + profile_.total().shifted(level).to_double()));
  task_.allowance.say("elimination: ", estimates.size(), " repetitions with the threshold ",
                      core::rounded(threshold, 4));
  for (std::size_t i = 0; i < estimates.size(); ++i) {
    models_.start(gf2::Cell(task_.random.fork(i)));
    estimates[i] = largest_small_cell(cells_, threshold, highest, level, [&](std::int64_t f) {
      return static_cast<double>(models_.count(f, f + 1, 0));
    });
    if (level >= task_.formula.variables()) return count_whole_space();
    task_.context.watch().advance(1 / repetitions);
  }
  return median_estimate(task_, std::move(estimates));
}

Estimate count_by_elimination(const Task& task) {
  Elimination engine(task);
  return task.paper ? engine.count_as_published() : engine.count(task.proven.upper);
}

}  // namespace dnfcount::dnf
