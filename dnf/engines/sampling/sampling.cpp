// Sampling (Karp and Luby, 1983), 512 trials at a time. A trial picks a cube by its probability and an
// assignment that satisfies it, and succeeds if no earlier cube is satisfied too. Each model is thereby
// credited to one cube, so the formula's probability is the sum of the cubes' probabilities times the rate of
// success, and that rate is at least 1 / m however rare the models are.
//
// trials.cpp draws the trials, and stages.cpp decides how many. This file forecasts the cost for the planner,
// and regroups the cubes under shared literals when the run is long enough to repay that.

#include "dnf/engines/sampling/sampling.hpp"

namespace dnfcount::dnf {
namespace {

/// Grouping seldom makes a block more than a few times cheaper, so the run must cost this many times as much.
constexpr double kLeastGain = 2.5;

}  // namespace

Sampling::Sampling(const Task& task, Query& query)
    : task_(task),
      trials_(task_),
      estimator_(task.source, query,
                 {task.cube_weights.settled(), task.cube_weights.rest() * trials_.scale(), task.slack}),
      plan_(std::make_unique<ScanPlan>(task.formula, task.cube_weights.cumulative())),
      grouping_(task.formula, task.cube_weights.cumulative(), trials_.head()) {
  task.limits.say("sampling: ", trials_.direct() ? "direct" : "coverage", " trials; ", trials_.head(), " of ",
                  task.formula.cubes().size(), " cubes have nearly all the mass");
}

double Sampling::bytes() const { return grouped_ ? grouping_.bytes : 0; }

double Sampling::finishing_work() { return estimator_.blocks_to_finish() * trials_.steady_nanoseconds(); }

bool Sampling::grouping_is_due() {
  return !grouping_tried_ && estimator_.between_estimator() && estimator_.pooled().trials > priced_at_ &&
         finishing_work() >= kLeastGain * grouping_.work &&
         grouping_.bytes + trials_.worker_bytes() <= task_.limits.memory / 2;
}

Forecast Sampling::forecast() {
  const double cost = trials_.nanoseconds();
  if (grouping_is_due())
    return {.finish = finishing_work(), .step = grouping_.work, .priority = Priority::medium};
  return {.finish = finishing_work(), .step = estimator_.next_pilot_blocks(cost) * cost};
}

double Sampling::advance(const Turn& turn) {
  const double before = trials_.work();
  double work = 0;
  if (grouping_is_due()) {
    work = try_grouping();
  } else {
    estimator_.draw(
        turn.budget / trials_.nanoseconds(), turn.leading, trials_.nanoseconds(),
        [&](std::uint64_t blocks, double progress) { return trials_.draw(*plan_, blocks, progress); });
  }
  trials_.release_workers();
  return work + trials_.work() - before;
}

/// Returns the work of grouping, besides the blocks that it tries out.
double Sampling::try_grouping() {
  const double plain = trials_.try_out(*plan_, 4);
  priced_at_ = estimator_.pooled().trials;
  if (finishing_work() < kLeastGain * grouping_.work) return 0;
  grouping_tried_ = true;
  auto grouped = std::make_unique<ScanPlan>(task_.formula, task_.cube_weights.cumulative(), trials_.head(),
                                            task_.context.watch());
  const double factored = trials_.try_out(*grouped, estimator_.blocks_to_finish() > 2048 ? 32 : 8);
  task_.limits.say("sampling: ", grouped->segments().size(), " groups of cubes take a block from ",
                   core::rounded(plain / 1e3, 3), " to ", core::rounded(factored / 1e3, 3), " microseconds");
  grouped_ = factored < plain;
  if (grouped_) {
    plan_ = std::move(grouped);
  } else {
    trials_.try_out(*plan_, 4);
  }
  return grouping_.work;
}

}  // namespace dnfcount::dnf
