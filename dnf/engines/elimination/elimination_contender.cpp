#include "dnf/engines/elimination/elimination_contender.hpp"

namespace dnfcount::dnf {
namespace {

/// Its cell grows with 1 / delta, where trials grow with the logarithm of that. So it takes these shares of
/// the two purses, and leaves little for an engine that might take over.
constexpr double kShare = 63.0 / 64;
constexpr double kAnytimeTaken = 7.0 / 8;

}  // namespace

EliminationContender::EliminationContender(const Task& task, Inquiry& inquiry)
    : task_(task), inquiry_(inquiry), engine_(task_) {}

// An estimate v of at most u that is within 1 + epsilon (offset + u) / u puts offset + v within 1 + epsilon.
void EliminationContender::aim() {
  const Goal& goal = inquiry_.goal;
  const Resources& resources = inquiry_.resources;
  const double looser = goal.epsilon * (1 + (goal.offset / task_.proven.upper).to_double());
  const double epsilon = without_slack(std::max(std::min(looser, 1.0), 2 * task_.slack), task_.slack);
  const double delta =
      goal.delta_share * (kShare * resources.delta.left() + kAnytimeTaken * resources.anytime_delta.left());
  if (epsilon == task_.epsilon && delta == task_.delta) return;
  task_.epsilon = epsilon;
  task_.delta = delta;
  engine_.plan();
}

core::Wide EliminationContender::guess() const {
  if (started_) return engine_.guess();
  // After trials with no hits the guess is only a ceiling, and the middle of the interval says more.
  const core::Interval& known = inquiry_.evidence.interval;
  const core::Wide middle = (known.lower * known.upper).sqrt();
  return std::max(std::min(known.clamp(inquiry_.evidence.guess.value_or(middle)), middle * 1.5),
                  task_.proven.lower);
}

Outlook EliminationContender::outlook() {
  if (!started_) aim();
  const double whole = engine_.predicted_nanoseconds(guess());
  // If time will run out, trials leave by far the tighter interval.
  const std::optional<double> timeout = inquiry_.watch().timeout();
  if ((timeout && whole > 1e9 * *timeout) || (!started_ && engine_.bytes(guess()) > task_.allowance.memory))
    return {};
  return {.finish = std::max(whole - work_, whole / 8)};
}

double EliminationContender::advance(const Turn& /*turn*/) {
  if (!started_) {
    static_cast<void>(inquiry_.reachable_epsilon(task_.slack));
    aim();
    Resources& resources = inquiry_.resources;
    engine_.start(guess());
    resources.delta.take(inquiry_.goal.delta_share * kShare * resources.delta.left());
    resources.anytime_delta.take(inquiry_.goal.delta_share * kAnytimeTaken * resources.anytime_delta.left());
    task_.anytime_delta = resources.anytime_delta.take(resources.anytime_delta.left() / 2);
    started_ = true;
  }
  const double work = engine_.next_nanoseconds();
  if (const std::optional<Estimate> estimate = engine_.step()) task_.conclude(*estimate);
  work_ += work;
  return work;
}

}  // namespace dnfcount::dnf
