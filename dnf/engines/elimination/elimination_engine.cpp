#include "dnf/engines/elimination/elimination_engine.hpp"

namespace dnfcount::dnf {
namespace {

/// Its cell grows with 1 / delta, where trials grow with the logarithm of that. So it takes these shares of
/// the two purses, and leaves little for an engine that might take over.
constexpr double kShare = 63.0 / 64;
constexpr double kAnytimeTaken = 7.0 / 8;

}  // namespace

EliminationEngine::EliminationEngine(const Task& task, Query& query)
    : task_(task), query_(query), engine_(task_) {}

// An estimate v of at most u that is within 1 + epsilon (offset + u) / u puts offset + v within 1 + epsilon.
void EliminationEngine::aim() {
  const Tolerance& tolerance = query_.tolerance;
  const Resources& resources = query_.resources;
  const double looser = tolerance.epsilon * (1 + (tolerance.offset / task_.proven.upper).to_double());
  const double epsilon = without_slack(std::max(std::min(looser, 1.0), 2 * task_.slack), task_.slack);
  const double delta = tolerance.delta_share *
                       (kShare * resources.delta.left() + kAnytimeTaken * resources.anytime_delta.left());
  if (epsilon == task_.epsilon && delta == task_.delta) return;
  task_.epsilon = epsilon;
  task_.delta = delta;
  engine_.plan();
}

core::Wide EliminationEngine::guess() const {
  if (started_) return engine_.guess();
  // After trials with no hits the guess is only a ceiling, and the middle of the interval says more.
  const core::Interval& known = query_.bounds.interval;
  const core::Wide middle = (known.lower * known.upper).sqrt();
  return std::max(std::min(known.clamp(query_.bounds.guess.value_or(middle)), middle * 1.5),
                  task_.proven.lower);
}

Forecast EliminationEngine::forecast() {
  if (!started_) aim();
  const double whole = engine_.predicted_nanoseconds(guess());
  // If time will run out, trials leave by far the tighter interval.
  const std::optional<double> timeout = query_.watch().timeout();
  if ((timeout && whole > 1e9 * *timeout) || (!started_ && engine_.bytes(guess()) > task_.limits.memory))
    return {};
  return {.finish = std::max(whole - work_, whole / 8)};
}

double EliminationEngine::advance(const Turn& /*turn*/) {
  if (!started_) {
    static_cast<void>(query_.reachable_epsilon(task_.slack));
    aim();
    Resources& resources = query_.resources;
    engine_.start(guess());
    resources.delta.take(query_.tolerance.delta_share * kShare * resources.delta.left());
    resources.anytime_delta.take(query_.tolerance.delta_share * kAnytimeTaken *
                                 resources.anytime_delta.left());
    task_.anytime_delta = resources.anytime_delta.take(resources.anytime_delta.left() / 2);
    started_ = true;
  }
  const double work = engine_.next_nanoseconds();
  if (const std::optional<Estimate> estimate = engine_.step()) task_.conclude(*estimate);
  work_ += work;
  return work;
}

}  // namespace dnfcount::dnf
