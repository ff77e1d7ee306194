#include "dnf/engines/sampling/sampling.hpp"

#include <bit>
#include <cmath>

#include "core/error.hpp"

namespace dnfcount::dnf {
namespace {

using core::kLanes;
using core::Wide;

/// Two blocks settle a loose epsilon, and keep two threads busy.
constexpr double kFirstBlocks = 2;

/// The settled probability in units of the trials' scale. Understating it only asks for more trials.
double offset_of(const Masses& masses, const Trials& trials) {
  return std::min((masses.settled() / (masses.rest() * trials.scale())).to_double(), 0x1p100);
}

}  // namespace

Sampling::Sampling(const Task& task)
    : task_(task),
      trials_(task),
      rule_(task.epsilon, task.delta, offset_of(task.masses, trials_), kFirstBlocks * kLanes),
      plan_(std::make_unique<ScanPlan>(task.formula, task.masses.lineup())),
      expected_blocks_(kFirstBlocks) {
  task.allowance.say("sampling: ", trials_.direct() ? "direct" : "coverage", " trials; ", trials_.head(),
                     " of ", task.formula.cubes().size(), " cubes have nearly all the mass");
}

Wide Sampling::probability(double rate) const { return task_.masses.overall(trials_.scale() * rate); }

Wide Sampling::guess() const {
  return probability(std::max(rule_.pooled().hits, 1.0) / rule_.pooled().trials);
}

double Sampling::predicted_nanoseconds() const { return expected_blocks_ * trials_.nanoseconds(); }

Sampling::Forecast Sampling::forecast() {
  constexpr std::uint64_t kParts = 8;
  // Direct trials are taken to succeed as often as if the cubes were independent. Coverage trials are taken
  // to succeed with probability 1 / (1 + c q) at quantile q of the mass, and the first part gives c.
  double rate = 0;
  if (trials_.direct()) {
    rate = -std::expm1(-task_.masses.total().to_double()) / trials_.scale().to_double();
  } else {
    const double c = 2 * kParts * (1 / std::max(trials_.peek(*plan_, kParts), 1e-3) - 1);
    rate = c > 0 ? std::log1p(c) / c : 1;
  }
  return {probability(rate), rule_.expected_trials(rate) / kLanes * trials_.nanoseconds()};
}

void Sampling::consider_grouping(double nanoseconds) {
  constexpr double kLiteralNanoseconds = 30;
  constexpr double kLeastGain = 2.5;
  const double literals = static_cast<double>(trials_.head()) * task_.formula.cubes().mean_width();
  const double price =
      kLiteralNanoseconds * literals + 40.0 * static_cast<double>(task_.masses.lineup().size());
  const double bytes = 4 * literals + 32.0 * static_cast<double>(task_.masses.lineup().size()) +
                       16.0 * task_.formula.variables();
  if (grouping_tried_ || nanoseconds < kLeastGain * price) return;
  if (bytes + trials_.worker_bytes() > task_.allowance.memory / 2) return;
  const double plain = trials_.try_out(*plan_, 4);
  if (predicted_nanoseconds() < kLeastGain * price) return;
  grouping_tried_ = true;
  auto grouped =
      std::make_unique<ScanPlan>(task_.formula, task_.masses.lineup(), trials_.head(), task_.context.watch());
  const double factored = trials_.try_out(*grouped, expected_blocks_ > 2048 ? 32 : 8);
  task_.allowance.say("sampling: ", grouped->segments().size(), " groups of cubes take a block from ",
                      core::rounded(plain / 1e3, 3), " to ", core::rounded(factored / 1e3, 3),
                      " microseconds");
  if (factored < plain) {
    plan_ = std::move(grouped);
  } else {
    trials_.try_out(*plan_, 4);
  }
}

std::optional<Estimate> Sampling::step() {
  task_.require_time(rule_.pooled().trials > 0 ? predicted_nanoseconds() : 0);
  const core::StoppingRule::Stage stage = rule_.next();
  const core::Tally tally = draw_stage(stage);
  task_.allowance.say("sampling: ", core::rounded(tally.hits, 16), " of ", core::rounded(tally.trials, 16),
                      " trials succeeded");
  const auto verdict = rule_.judge(stage, tally);
  if (verdict) {
    return Estimate{probability(verdict->rate),
                    {probability(verdict->interval.lower), probability(verdict->interval.upper)}};
  }
  expected_blocks_ = rule_.expected_trials() / kLanes;
  return std::nullopt;
}

core::Tally Sampling::draw_stage(const core::StoppingRule::Stage& stage) {
  constexpr double kMostBlocks = 0x1p43;  // counts of trials stay exact in doubles
  // Round up to four significant bits, and to a whole number of pairs, so that the batches are few.
  auto blocks = static_cast<std::uint64_t>(std::ceil(std::min(stage.trials / kLanes, kMostBlocks)));
  const std::uint64_t grain = std::max<std::uint64_t>(std::bit_floor(blocks) / 16, 2);
  blocks = (blocks + grain - 1) / grain * grain;
  const double planned = std::max(static_cast<double>(blocks), stage.decisive ? 0 : expected_blocks_);
  task_.context.watch().set_progress(0);

  core::Tally tally;
  core::Tally pooled = rule_.pooled();
  const auto report = [&] {
    const auto rate = core::anytime_interval(pooled, task_.anytime_delta);
    task_.evidence.narrow({probability(rate.lower), probability(rate.upper)});
  };
  // Batches set the strata, so their sizes must not depend on this stage's own draws.
  const double short_batch = std::max(2e7 / trials_.nanoseconds(), kFirstBlocks);
  try {
    while (blocks > 0) {
      // A stopped run loses the batch that is under way, so that is kept short, or a small part of the whole.
      const double most = std::max(short_batch, pooled.trials / kLanes / 4);
      const std::uint64_t batch = std::bit_floor(std::min(blocks, static_cast<std::uint64_t>(most)));
      const core::Tally drawn = trials_.draw(*plan_, batch, 1 / planned);
      tally += drawn;
      pooled += drawn;
      blocks -= batch;
    }
  } catch (const core::Stopped&) {
    report();
    throw;
  }
  report();
  return tally;
}

Estimate count_by_sampling(const Task& task) {
  for (Sampling sampling(task);;) {
    if (const std::optional<Estimate> estimate = sampling.step()) return *estimate;
    sampling.consider_grouping(sampling.predicted_nanoseconds());
  }
}

}  // namespace dnfcount::dnf
