// One turn of the planner. All engines give their outlooks. The cheapest route sets the horizon, and
// schedule.cpp picks an engine and a budget by it. An engine that hits a limit is dropped, and the others go
// on. So a count is refused only when the best forecast of all is past the limit, and the other engines have
// had a last try.

#include "dnf/engines/planner/field.hpp"

namespace dnfcount::dnf {
namespace {

/// What that last try adds to its horizon, so that there is enough to simplify.
constexpr double kLastHorizonPerItem = 1000;

}  // namespace

// The published schedules are run at the delta that was asked for, and so report nothing on the way.
Field::Field(const Query& query, double size, const Allowance& allowance, core::Context& context)
    : query_(query),
      size_(size),
      memory_(allowance.memory),
      resources_{context, allowance, Purse(query.delta * (query.paper ? 1 : 1 - kAnytimeShare)),
                 Purse(query.paper ? 0 : query.delta * kAnytimeShare)} {}

void Field::add_route(std::vector<Contest*> contests, double bytes) {
  if (leading_contest_ == nullptr) leading_contest_ = contests.front();
  routes_.push_back(std::move(contests));
  memory_ -= bytes;
}

double Field::free_memory() const {
  double left = memory_;
  for (const std::vector<Contest*>& route : routes_) {
    for (Contest* contest : route) {
      for (const Entrant& entrant : contest->entrants()) left -= entrant.engine ? entrant.engine->bytes() : 0;
    }
  }
  return left;
}

void Field::check_goal(Contest& contest) const {
  const Strategy& strategy = query_.strategy;
  Evidence& known = contest.evidence();
  known.settled = known.settled || (strategy.proves() && strategy.estimates() &&
                                    contest.inquiry().goal.met_by(known.interval));
}

/// Gathers the entrants, and finds the cheapest route and the leader on it.
Yardstick Field::measure() {
  resources_.allowance.memory = free_memory();
  entrants_.clear();
  Yardstick best;
  for (const std::vector<Contest*>& contests : routes_) {
    Yardstick route{nullptr, 0, 0};
    Contest* next = nullptr;
    for (Contest* contest : contests) {
      Entrant* leader = contest->survey();
      for (Entrant& entrant : contest->entrants()) entrants_.push_back(&entrant);
      if (contest->evidence().settled) continue;
      route.remaining += leader != nullptr ? leader->outlook.finish : HUGE_VAL;
      route.horizon += leader != nullptr ? leader->spent + leader->outlook.finish : HUGE_VAL;
      // The leaders of a route's contests take turns, so that all their intervals narrow together.
      if (leader == nullptr || (route.leader != nullptr && route.leader->spent <= leader->spent)) continue;
      route.leader = leader;
      next = contest;
    }
    if (route.leader == nullptr || route.remaining >= best.remaining) continue;
    best = route;
    leading_contest_ = next;
  }
  return best;
}

/// A timeout brings the horizon closer, and so does a forecast that would be refused. Methods that never have
/// a forecast go on for as long as their memory lasts.
Yardstick Field::within_limits(Yardstick best) const {
  double limit = HUGE_VAL;
  if (const std::optional<double> timeout = resources_.context.watch().timeout()) {
    if (best.leader != nullptr) limit = 1e9 * *timeout;
  } else if (best.leader != nullptr ? best.remaining > kMostDays * kDay : query_.strategy.sampling) {
    limit = kLastHorizon / static_cast<double>(routes_.back().size()) + kLastHorizonPerItem * size_;
    best.leader = nullptr;
  }
  return {best.leader, std::min(best.remaining, limit), std::min(best.horizon, limit)};
}

void Field::take_turn() {
  const Yardstick best = measure();
  double spent = 0;
  for (const Entrant* entrant : entrants_) spent += entrant->spent;
  if (spent > query_.most_work) throw core::LimitError("the budget of work is used up");
  if (!play(within_limits(best))) refuse(best.remaining);
}

bool Field::take_turn_within(double horizon) {
  measure();
  return play({nullptr, horizon, horizon});
}

/// Returns false if no engine has a turn.
bool Field::play(const Yardstick& yardstick) {
  const std::optional<Pick> pick = next_turn(entrants_, yardstick);
  if (!pick) return false;
  Entrant& entrant = *pick->entrant;
  Contender& engine = *entrant.engine;
  if (pick->turn.leading && leader_name_ != engine.name()) {
    leader_name_ = engine.name();
    say(engine.name(), " leads, and should take ", core::rounded(yardstick.remaining / 1e6, 3),
        " ms of work");
  }
  // Engines that may well come to nothing leave half of the memory to sampling.
  const double reserved = query_.strategy.sampling && std::isinf(entrant.outlook.finish) ? memory_ / 2 : 0;
  resources_.allowance.memory = std::max(free_memory() + engine.bytes() - reserved, 0.0);
  resources_.context.watch().poll();
  try {
    const double work = std::max(engine.advance(pick->turn), 1.0);
    entrant.spent += work;
    if (query_.meter != nullptr) *query_.meter += work;
  } catch (const core::LimitError& error) {
    say(engine.name(), " is out: ", error.what());
    // A leader's reason says most about what to change.
    if (!refusal_ || pick->turn.leading) refusal_ = error;
    entrant.engine.reset();
  }
  return true;
}

void Field::refuse(double forecast) {
  if (!refusal_ || std::isfinite(forecast)) {
    static_cast<void>(leading_contest_->inquiry().reachable_epsilon(leading_contest_->slack()));
    if (std::isfinite(forecast)) require_time(forecast, resources_.context.watch());
  }
  throw core::LimitError(refusal_ ? refusal_->what() : "no engine can reach this epsilon; raise --epsilon");
}

}  // namespace dnfcount::dnf
