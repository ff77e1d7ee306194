// One turn. All engines give their forecasts. The cheapest plan sets the horizon, and shares.cpp picks an
// engine and a budget by it. An engine that hits a limit is dropped, and the others go on. So a question is
// refused only when the best forecast of all is past the limit, and the other engines have had a last try.

#include "dnf/solve/scheduler.hpp"

namespace dnfcount::dnf {

namespace {

/// The horizon of that last try: a second or so for the engines that cannot forecast, and enough to
/// decompose.
constexpr double kLastHorizon = 4e9;
constexpr double kLastHorizonPerItem = 1000;

}  // namespace

void Scheduler::add_plan(std::vector<Portfolio*> portfolios, double bytes) {
  if (leading_ == nullptr) leading_ = portfolios.front();
  plans_.push_back(std::move(portfolios));
  plan_bytes_ += bytes;
}

double Scheduler::bytes() const {
  double sum = plan_bytes_;
  for (const std::vector<Portfolio*>& plan : plans_) {
    for (const Portfolio* portfolio : plan) sum += portfolio->bytes();
  }
  return sum;
}

/// Gathers the engines, and finds the cheapest plan and the leader in it.
RunForecast Scheduler::survey() {
  resources_.limits.memory = free_memory();
  entries_.clear();
  soonest_ = nullptr;
  RunForecast best;
  for (const std::vector<Portfolio*>& portfolios : plans_) {
    RunForecast plan{nullptr, 0, 0};
    const Portfolio* next = nullptr;
    for (Portfolio* portfolio : portfolios) {
      Portfolio::Entry* leader = portfolio->survey();
      for (Portfolio::Entry& entry : portfolio->entries()) entries_.push_back(&entry);
      if (portfolio->is_done()) continue;
      plan.remaining += leader != nullptr ? leader->forecast.finish : HUGE_VAL;
      plan.horizon += leader != nullptr ? leader->horizon : HUGE_VAL;
      if (leader == nullptr) continue;
      if (soonest_ == nullptr || leader->forecast.finish < soonest_->forecast.finish) soonest_ = leader;
      // The leaders of a plan's portfolios take turns, so that all their intervals narrow together.
      if (plan.leader != nullptr && plan.leader->spent <= leader->spent) continue;
      plan.leader = leader;
      next = portfolio;
    }
    if (plan.leader == nullptr || plan.remaining >= best.remaining) continue;
    best = plan;
    leading_ = next;
  }
  // A plan's open portfolios divide the horizon among them. If each had a full share, a poor plan with many
  // cores would multiply the cost of the run.
  for (const std::vector<Portfolio*>& portfolios : plans_) {
    const auto open = std::count_if(portfolios.begin(), portfolios.end(),
                                    [](const Portfolio* each) { return !each->is_done(); });
    for (Portfolio* portfolio : portfolios) {
      for (Portfolio::Entry& entry : portfolio->entries())
        entry.horizon = std::min(entry.horizon, best.horizon / static_cast<double>(open));
    }
  }
  return best;
}

/// A timeout brings the horizon closer, and so does a forecast that would be refused. Engines that never have
/// a forecast go on for as long as their memory lasts.
RunForecast Scheduler::within_limits(RunForecast run) const {
  double limit = HUGE_VAL;
  if (const std::optional<double> timeout = resources_.context.watch().timeout()) {
    if (run.leader != nullptr) limit = 1e9 * *timeout;
  } else if (run.leader != nullptr ? run.remaining > kMostDays * kDay : relies_on_sampling_) {
    limit = kLastHorizon / static_cast<double>(plans_.back().size()) + kLastHorizonPerItem * size_;
    run.leader = nullptr;
  }
  return {run.leader, std::min(run.remaining, limit), std::min(run.horizon, limit)};
}

void Scheduler::take_turn() {
  if (work_ > most_work_) throw core::LimitError("the budget of work is used up");
  const RunForecast run = survey();
  // While no whole plan has a forecast, a part that has one is finished once that at most doubles the work.
  const bool finishes_part =
      run.leader == nullptr && soonest_ != nullptr && soonest_->forecast.finish <= work_;
  const std::optional<Pick> pick = finishes_part ? next_turn({}, {soonest_, soonest_->forecast.finish})
                                                 : next_turn(entries_, within_limits(run));
  if (!pick) refuse(run.remaining);
  if (pick->turn.leading && std::exchange(announced_, pick->entry) != pick->entry) {
    resources_.limits.say(pick->entry->engine->name(), " leads, and should take ",
                          core::rounded(pick->entry->forecast.finish / 1e6, 3), " ms of work");
  }
  play(*pick);
}

bool Scheduler::take_turn_within(double horizon) {
  survey();
  for (Portfolio::Entry* entry : entries_) entry->horizon = horizon;
  const std::optional<Pick> pick = next_turn(entries_, {nullptr, horizon, horizon});
  if (pick) play(*pick);
  return pick.has_value();
}

void Scheduler::play(const Pick& pick) {
  Portfolio::Entry& entry = *pick.entry;
  const std::shared_ptr<Engine> engine = entry.engine;  // its own turn may drop it
  const double reserved =
      relies_on_sampling_ && std::isinf(entry.forecast.finish) ? (memory_ - plan_bytes_) / 2 : 0;
  resources_.limits.memory = std::max(free_memory() + engine->bytes() - reserved, 0.0);
  resources_.context.watch().poll();
  try {
    const double work = std::max(engine->advance(pick.turn), 1.0);
    entry.spent += work;
    work_ += work;
  } catch (const core::LimitError& error) {
    resources_.limits.say(engine->name(), " is out: ", error.what());
    // A leader's reason says most about what to change.
    if (!refusal_ || pick.turn.leading) refusal_ = error;
    entry.engine.reset();
  }
}

void Scheduler::refuse(double remaining) {
  if (!refusal_ || std::isfinite(remaining)) {
    leading_->require_reachable();
    if (std::isfinite(remaining)) require_time(remaining, resources_.context.watch());
  }
  throw core::LimitError(refusal_ ? refusal_->diagnosis()
                                  : Diagnosis{"no engine can reach this epsilon", {Remedy::raise_epsilon}});
}

}  // namespace dnfcount::dnf
