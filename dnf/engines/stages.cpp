// From trials to intervals. The stopping rule (core/stopping_rule.hpp) sizes a stage and judges it. A stage
// is drawn in batches, between which the planner may turn to another engine, and all whole batches so far
// also give an interval that holds at any time. The guarantee needs a stage's size, its batches and its share
// of delta to be fixed before its first trial is drawn, and begin_stage does that.

#include "dnf/engines/stages.hpp"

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
double short_batch_for(double block_price) { return std::max(2e7 / block_price, kFirstBlocks); }

/// What is certain, in units of the trials' scale. Understating it only asks for more trials.
double offset_of(const Goal& goal, const Stages::Meaning& meaning) {
  return std::min(((goal.offset + meaning.base) / meaning.scale).to_double(), 0x1p100);
}

}  // namespace

Stages::Stages(std::string_view engine, Inquiry& inquiry, const Meaning& meaning)
    : engine_(engine),
      inquiry_(inquiry),
      meaning_(meaning),
      rule_(1, 1, offset_of(inquiry.goal, meaning), kFirstBlocks * kLanes) {}

core::Interval Stages::probabilities(const core::Range<double>& rates) const {
  return core::widened({meaning_.base + meaning_.scale * std::max(rates.lower - meaning_.rate_error, 0.0),
                        meaning_.base + meaning_.scale * (rates.upper + meaning_.rate_error)},
                       meaning_.slack);
}

/// Other engines spend from the same purse, and the goal loosens when other cores turn out exact.
void Stages::aim() {
  rule_.aim(without_slack(std::max(inquiry_.goal.epsilon, 2 * meaning_.slack), meaning_.slack),
            inquiry_.resources.delta.left() * inquiry_.goal.delta_share);
}

double Stages::blocks_to_finish(double rate) {
  aim();
  return rule_.expected_trials(rate) / kLanes;
}

double Stages::blocks_to_finish() {
  if (!between_stages() && stage_.decisive) return static_cast<double>(blocks_left_);
  if (rule_.pooled().trials == 0) return kFirstBlocks;
  if (std::exchange(expected_for_, inquiry_.goal.epsilon) != inquiry_.goal.epsilon) {
    aim();
    expected_blocks_ = rule_.expected_trials() / kLanes;
  }
  return expected_blocks_;
}

// A stopped run loses the batch that is under way, so that is kept short, or a small part of the whole.
std::uint64_t Stages::next_batch(std::uint64_t left, double short_batch) const {
  const double most = std::max(short_batch, pooled_.trials / kLanes / 4);
  return std::bit_floor(std::min(left, static_cast<std::uint64_t>(most)));
}

double Stages::next_pilot_blocks(double block_price) const {
  if (!between_stages())
    return stage_.decisive ? HUGE_VAL : static_cast<double>(next_batch(blocks_left_, short_batch_));
  return static_cast<double>(next_batch(blocks_for(rule_.survey().trials), short_batch_for(block_price)));
}

void Stages::begin_stage(bool leading, double block_price) {
  if (leading) {
    static_cast<void>(inquiry_.reachable_epsilon(meaning_.slack));
    require_time(blocks_to_finish() * block_price, inquiry_.watch());
  }
  Resources& resources = inquiry_.resources;
  // Half, since other series of trials may follow.
  if (anytime_delta_ == 0) anytime_delta_ = resources.anytime_delta.take(resources.anytime_delta.left() / 2);
  const double expected = blocks_to_finish();
  aim();
  stage_ = leading ? rule_.next() : rule_.survey();
  resources.delta.take(stage_.alpha);
  tally_ = {};
  blocks_left_ = blocks_for(stage_.trials);
  planned_blocks_ = std::max(static_cast<double>(blocks_left_), stage_.decisive ? 0 : expected);
  short_batch_ = short_batch_for(block_price);
}

double Stages::draw(double blocks, bool leading, double block_price, const Draw& batch) {
  if (between_stages()) begin_stage(leading, block_price);
  inquiry_.watch().set_progress(tally_.trials / kLanes / planned_blocks_);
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
  if (!inquiry_.evidence.settled) report();
  return drawn;
}

void Stages::report() {
  inquiry_.evidence.narrow(engine_, probabilities(core::anytime_interval(pooled_, anytime_delta_)));
  if (pooled_.trials == 0) return;
  // With no hits, this is as high as is plausible.
  inquiry_.evidence.guess = meaning_.base + meaning_.scale * (std::max(pooled_.hits, 1.0) / pooled_.trials);
}

void Stages::end_stage() {
  inquiry_.resources.allowance.say(engine_, ": ", core::rounded(tally_.hits, 16), " of ",
                                   core::rounded(tally_.trials, 16), " trials succeeded");
  expected_for_ = -1;
  const auto verdict = rule_.judge(stage_, tally_);
  if (!verdict) return;
  const core::Interval found = probabilities(verdict->interval);
  Evidence& evidence = inquiry_.evidence;
  evidence.narrow(engine_, found);
  evidence.guess = meaning_.base + meaning_.scale * verdict->rate;
  // The rule knows nothing of the error in the rate. Its own rounding is far inside the room left for
  // printing.
  constexpr double kRuleRounding = 1e-14;
  const double epsilon = inquiry_.reachable_epsilon(meaning_.slack) + kRuleRounding;
  evidence.settled = meaning_.rate_error == 0 || Goal{epsilon, inquiry_.goal.offset}.met_by(found);
}

}  // namespace dnfcount::dnf
