// Sequential estimation. The stopping rule (core/stopping_rule.cpp) sizes a stage and judges it. A stage is
// drawn in batches, between which the scheduler may turn to another engine, and all whole batches so far also
// give an interval that holds at any time. The guarantee needs a stage's size, its batches and its share of
// delta to be fixed before its first trial is drawn, and begin_stage does that.

#include "dnf/engines/sequential_estimator.hpp"

#include <bit>
#include <cmath>

#include "core/block.hpp"
#include "core/error.hpp"

namespace dnfcount::dnf {
namespace {

using core::kLanes;

/// Two blocks settle a loose epsilon, and keep two threads busy.
constexpr double kFirstBlocks = 2;

/// Rounded up to four significant bits, and to a whole number of pairs, so that the batches are few.
std::uint64_t blocks_for(double trials) {
  constexpr double kMostBlocks = 0x1p43;  // counts of trials stay exact in doubles
  const auto blocks = static_cast<std::uint64_t>(std::ceil(std::min(trials / kLanes, kMostBlocks)));
  const std::uint64_t grain = std::max<std::uint64_t>(std::bit_floor(blocks) / 16, 2);
  return (blocks + grain - 1) / grain * grain;
}

/// The blocks of a batch of about 20 ms.
double short_batch_for(double block_cost) { return std::max(2e7 / block_cost, kFirstBlocks); }

/// What is certain, in units of the trials' scale. Understating it only asks for more trials.
double offset_of(const Tolerance& tolerance, const SequentialEstimator::Meaning& meaning) {
  return std::min(((tolerance.offset + meaning.base) / meaning.scale).to_double(), 0x1p100);
}

}  // namespace

// The rule's epsilon and delta are set before each stage, since both can change during the run.
SequentialEstimator::SequentialEstimator(Source engine, Query& query, const Meaning& meaning)
    : engine_(engine),
      query_(query),
      meaning_(meaning),
      rule_(1, 1, offset_of(query.tolerance, meaning), kFirstBlocks * kLanes) {}

core::Interval SequentialEstimator::probabilities(const core::Range<double>& rates) const {
  return core::widened({meaning_.base + meaning_.scale * std::max(rates.lower - meaning_.rate_error, 0.0),
                        meaning_.base + meaning_.scale * (rates.upper + meaning_.rate_error)},
                       meaning_.rounding);
}

/// Other engines spend from the same delta, and the tolerance loosens when other cores turn out exact.
void SequentialEstimator::aim() {
  rule_.aim(without_slack(std::max(query_.tolerance.epsilon, 2 * meaning_.rounding), meaning_.rounding),
            offset_of(query_.tolerance, meaning_),
            query_.resources.delta.left() * query_.tolerance.delta_share);
}

double SequentialEstimator::blocks_to_finish() {
  if (!between_stages() && stage_.decisive) return static_cast<double>(blocks_left_);
  if (rule_.pooled().trials == 0) return kFirstBlocks;
  const std::pair wanted(query_.tolerance.epsilon, query_.tolerance.offset);
  if (std::exchange(expected_for_, wanted) != wanted) {
    aim();
    expected_blocks_ = rule_.expected_trials() / kLanes;
  }
  return expected_blocks_;
}

// A stopped run loses the batch that is under way, so that is kept short, or a small part of the whole.
std::uint64_t SequentialEstimator::next_batch(std::uint64_t left, double short_batch) const {
  const double most = std::max(short_batch, pooled_.trials / kLanes / 4);
  return std::bit_floor(std::min(left, static_cast<std::uint64_t>(most)));
}

double SequentialEstimator::next_pilot_blocks(double block_cost) const {
  if (!between_stages())
    return stage_.decisive ? HUGE_VAL : static_cast<double>(next_batch(blocks_left_, short_batch_));
  return static_cast<double>(next_batch(blocks_for(rule_.survey().trials), short_batch_for(block_cost)));
}

void SequentialEstimator::begin_stage(bool leading, double block_cost) {
  if (leading) {
    static_cast<void>(query_.reachable_epsilon(meaning_.rounding));
    require_time(blocks_to_finish() * block_cost, query_.watch());
  }
  Resources& resources = query_.resources;
  // Half, since other series of trials may follow.
  if (anytime_delta_ == 0)
    anytime_delta_ = resources.anytime_delta.take_share(query_.tolerance.delta_share / 2);
  const double expected = blocks_to_finish();
  aim();
  stage_ = leading ? rule_.next() : rule_.survey();
  resources.delta.take(stage_.alpha);
  tally_ = {};
  blocks_left_ = blocks_for(stage_.trials);
  planned_blocks_ = std::max(static_cast<double>(blocks_left_), stage_.decisive ? 0 : expected);
  short_batch_ = short_batch_for(block_cost);
}

double SequentialEstimator::draw(double blocks, bool leading, double block_cost, const Draw& batch) {
  if (between_stages()) begin_stage(leading, block_cost);
  query_.watch().set_progress(tally_.trials / kLanes / planned_blocks_);
  double drawn = 0;
  try {
    do {
      const std::uint64_t size = next_batch(blocks_left_, short_batch_);
      const core::Tally tally = batch(size, 1 / planned_blocks_);
      tally_ += tally;
      pooled_ += tally;
      blocks_left_ -= size;
      drawn += static_cast<double>(size);
    } while (blocks_left_ > 0 && drawn < blocks);
  } catch (const core::Stopped&) {
    report();
    throw;
  }
  if (between_stages()) end_stage();
  if (!query_.bounds.settled) report();
  return drawn;
}

void SequentialEstimator::report() {
  query_.bounds.narrow(engine_, probabilities(core::anytime_interval(pooled_, anytime_delta_)));
  if (pooled_.trials == 0) return;
  // With no hits, this is as high as is plausible.
  query_.bounds.guess = meaning_.base + meaning_.scale * (std::max(pooled_.hits, 1.0) / pooled_.trials);
}

void SequentialEstimator::end_stage() {
  query_.resources.limits.say(name_of(engine_), ": ", core::rounded(tally_.hits, 16), " of ",
                              core::rounded(tally_.trials, 16), " trials succeeded");
  expected_for_.reset();
  const auto verdict = rule_.judge(stage_, tally_);
  if (!verdict) return;
  const core::Interval found = probabilities(verdict->interval);
  Bounds& bounds = query_.bounds;
  bounds.narrow(engine_, found);
  bounds.guess = meaning_.base + meaning_.scale * verdict->rate;
  // The rule knows nothing of the error in the rate. Its own rounding is far inside the room left for
  // printing.
  constexpr double kRuleRounding = 1e-14;
  const double epsilon = query_.reachable_epsilon(meaning_.rounding) + kRuleRounding;
  bounds.settled = meaning_.rate_error == 0 || Tolerance{epsilon, query_.tolerance.offset}.met_by(found);
}

}  // namespace dnfcount::dnf
