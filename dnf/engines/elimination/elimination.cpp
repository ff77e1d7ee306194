// Elimination: hashing the assignments themselves (Meel, Shrotri and Vardi, 2017, section 3.1). A random hash
// cell is an affine space of 2^f assignments, which are pairwise independent. So the share of them that are
// models estimates the formula's probability. Restricted to the cell, a cube is a system of linear equations
// over GF(2), and its models are found by row reduction and not by search. The cell is doubled until it holds
// enough models.
//
// That costs a reduction for each cube plus a step for each model, where sampling costs their product. But a
// hashed bit is fair, so the formula can have no weights.

#include "dnf/engines/elimination/elimination.hpp"

#include <cmath>

#include "core/paper_schedule.hpp"
#include "dnf/engines/costs.hpp"

namespace dnfcount::dnf {
namespace {

using core::Wide;

/// The cost of one point: in rows of several words, where a bitmap takes it at once, and where it is dealt to
/// a bucket first.
double point_nanoseconds(std::int64_t level, const Wide& total) {
  if (level > gf2::kWordUnknowns) return cost::kWidePoint;
  return total > Wide(0.1) ? cost::kDensePoint : cost::kSparsePoint;
}

}  // namespace

// The points are pairwise independent, so the count's variance is its mean times 1 - probability.
Elimination::Elimination(const Task& task)
    : task_(task),
      profile_(task.formula),
      cells_{Wide(1), (Wide(1) - task.proven.lower).to_double()},
      models_(task, profile_) {}

void Elimination::plan() {
  const std::int64_t level = level_for(
      core::CellRule::plan(task_.epsilon, task_.delta, cells_.dispersion).threshold, task_.proven.upper);
  const double overhead = profile_.solve_nanoseconds(level) / point_nanoseconds(level, profile_.total());
  rule_ = core::CellRule::plan(task_.epsilon, task_.delta, cells_.dispersion, overhead);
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

double Elimination::bytes(const Wide& guess) const {
  const std::int64_t level = level_for(rule_.threshold, guess) + std::ilogb(rule_.chains) + 2;
  const auto cubes = static_cast<double>(task_.formula.cubes().size());
  const double rows = static_cast<double>(level) + gf2::kWordBits * (cubes + 2);
  const double wide =
      4 * rows * static_cast<double>(gf2::BitMatrix::stride_for(level + 1) * sizeof(gf2::Word));
  return level <= gf2::kWordUnknowns ? profile_.bytes(level, 1) : wide;
}

void Elimination::start(const Wide& guess) {
  task_.require_time(predicted_nanoseconds(guess));
  task_.limits.say("elimination: ", rule_.chains, " chains, each up to a cell of ",
                   core::rounded(rule_.threshold, 3), " models");
  guess_ = guess;
  // A cell with a few points for each cube costs little beyond the reduction. It corrects the guess, and
  // gives a stopped run its interval.
  const double cheap = std::max(0x1p22, 8 * static_cast<double>(task_.formula.cubes().size()));
  level_ = first_level_ =
      std::min(level_for(rule_.threshold, task_.proven.upper), level_for(cheap, profile_.total()));
}

double Elimination::next_nanoseconds() const {
  const bool afresh = level_ == first_level_ || level_ > gf2::kWordUnknowns;
  const double points = profile_.total().shifted(afresh ? level_ : level_ - 1).to_double();
  return (afresh ? profile_.solve_nanoseconds(level_) : 0) +
         points * point_nanoseconds(level_, profile_.total());
}

std::optional<Estimate> Elimination::step() {
  const auto chain = static_cast<unsigned>(estimates_.size());
  const std::int64_t target = std::max(level_, level_for(rule_.threshold, guess_));
  if (covers_space(target) && (covers_space(level_) || !task_.context.watch().timeout()))
    return count_whole_space();
  if (level_ == first_level_) models_.start(gf2::Cell(task_.random.fork(chain)));
  const double share =
      std::ldexp(1.0, static_cast<int>(std::max<std::int64_t>(level_ - target, -1000))) / rule_.chains;
  task_.context.watch().set_progress(static_cast<double>(chain) / rule_.chains + share / 2);
  const auto weight =
      static_cast<double>(models_.count(level_, std::min(target + 2, level_ + 12), share / 2));
  if (chain == 0) report_cell(task_, cells_, weight, level_, first_level_);
  if (weight >= rule_.threshold) {
    guess_ = estimates_.emplace_back(cells_.estimate(weight, level_));
    level_ = first_level_;
    if (estimates_.size() < rule_.chains) return std::nullopt;
    return median_estimate(task_, std::move(estimates_));
  }
  guess_ = task_.proven.clamp(cells_.estimate(weight + 1, level_));
  task_.require_time(predicted_nanoseconds(guess_));
  // A narrow cell is extended a half at a time. A wide one is counted afresh, so it grows in long steps.
  level_ = level_ < gf2::kWordUnknowns
               ? level_ + 1
               : std::clamp(level_for(rule_.threshold, guess_), level_ + 1, level_ + 6);
  return std::nullopt;
}

Estimate Elimination::count_whole_space() {
  const std::uint32_t variables = task_.formula.variables();
  task_.limits.say("elimination: the cell is the whole space of ", variables, " variables");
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
  task_.limits.say("elimination: ", estimates.size(), " repetitions with the threshold ",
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
  if (task.paper) return engine.count_as_published();
  engine.plan();
  engine.start(task.proven.upper);
  for (;;) {
    if (const std::optional<Estimate> estimate = engine.step()) return *estimate;
  }
}

}  // namespace dnfcount::dnf
