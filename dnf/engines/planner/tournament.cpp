#include "dnf/engines/planner/tournament.hpp"

namespace dnfcount::dnf {

double Tournament::free_memory() const {
  double left = memory_;
  for (const Entrant& entrant : entrants_) left -= entrant.engine->bytes();
  return std::max(left, 0.0);
}

double Tournament::forecast() const {
  double least = HUGE_VAL;
  for (const Entrant& entrant : entrants_) least = std::min(least, entrant.engine->outlook().finish);
  return least;
}

Pick Tournament::choose(const Contender* favourite) {
  std::vector<Entrant*> all;
  Yardstick yardstick;
  for (Entrant& entrant : entrants_) {
    if (entrant.engine.get() == favourite) return {&entrant, {}};
    entrant.outlook = entrant.engine->outlook();
    all.push_back(&entrant);
    const double finish = entrant.outlook.finish;
    if (finish < yardstick.remaining) yardstick = {&entrant, finish, entrant.spent + finish};
  }
  const double remaining = yardstick.remaining;
  const core::Watch& watch = resources_.context.watch();
  const std::optional<double> timeout = watch.timeout();
  const bool hopeless = yardstick.leader != nullptr && !timeout && remaining > kMostDays * kDay;
  if (hopeless) yardstick = {nullptr, kLastHorizon, kLastHorizon};
  if (timeout && yardstick.leader != nullptr) yardstick.horizon = std::min(yardstick.horizon, 1e9 * *timeout);
  if (const std::optional<Pick> pick = next_turn(all, yardstick)) return *pick;
  if (hopeless) require_time(remaining, watch);
  throw core::LimitError(refusal_ ? refusal_->what() : "no engine can reach this epsilon; raise --epsilon");
}

double Tournament::play(const Pick& pick) {
  Contender& engine = *pick.entrant->engine;
  resources_.allowance.memory = free_memory() + engine.bytes();
  try {
    const double work = std::max(engine.advance(pick.turn), 1.0);
    pick.entrant->spent += work;
    return work;
  } catch (const core::LimitError& error) {
    resources_.allowance.say(purpose_, ": ", engine.name(), " is out: ", error.what());
    if (!refusal_ || pick.turn.leading) refusal_ = error;
    entrants_.erase(entrants_.begin() + (pick.entrant - entrants_.data()));
    return 0;
  }
}

}  // namespace dnfcount::dnf
