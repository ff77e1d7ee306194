// Which engine works next. The leader is the engine with the best forecast, and the horizon is what the run
// costs if that forecast is right. Every other engine may use a share of the horizon, and uses it first, in
// turns of about half of what it has spent so far. So
//
//   - an engine that finishes within its share ends the run at a few times its own cost, however slow the
//     leader;
//   - otherwise the run costs the leader's work plus those shares, which are small unless an engine's own
//     progress says that it will win;
//   - a forecast that is too low cannot trap the run. It rises as the leader works, and the horizon and all
//     the shares rise with it, until another engine finishes or takes the lead.

#include "dnf/solve/shares.hpp"

#include <algorithm>
#include <array>

#include "dnf/engines/costs.hpp"

namespace dnfcount::dnf {
namespace {

/// Keeps the progress report moving, and the other engines' forecasts fresh.
constexpr double kLongestTurn = 5e7;

double share_of(Priority priority) {
  constexpr std::array<double, 4> kShares = {1.0 / 64, 1.0 / 24, 1.0 / 10, 1.0 / 2};
  return kShares.at(static_cast<std::size_t>(priority));
}

}  // namespace

std::optional<Pick> next_turn(std::span<Portfolio::Entry* const> entries, const RunForecast& run) {
  // Where there is no end in sight, extrapolated forecasts can only be compared with each other, and are not
  // trusted far.
  const bool open_ended = std::isinf(run.horizon);
  double best_extrapolated = HUGE_VAL;
  for (const Portfolio::Entry* entry : entries)
    best_extrapolated = std::min(best_extrapolated, entry->forecast.extrapolated);
  const auto priority_of = [&](const Forecast& forecast) {
    if (open_ended) return forecast.extrapolated < 2 * best_extrapolated ? Priority::high : Priority::medium;
    return forecast.extrapolated < run.remaining / 2 ? Priority::high : forecast.priority;
  };

  std::optional<Pick> pick;
  bool contested = false;
  double least_used = HUGE_VAL;
  for (Portfolio::Entry* entry : entries) {
    const double share = share_of(priority_of(entry->forecast));
    const double left = share * std::min(run.horizon, entry->horizon) - entry->spent;
    const double step = entry->forecast.step;
    if (std::isinf(step) || step > left) continue;
    // The leader takes such turns too, so that a run that is stopped meanwhile has an interval.
    contested = contested || entry != run.leader;
    const double used = (entry->spent + step) / share;
    if (used >= least_used) continue;
    least_used = used;
    pick = {entry, {std::max(step, std::min({entry->spent / 2, left, kLongestTurn})), false}};
  }
  if (contested) return pick;
  if (run.leader == nullptr) return std::nullopt;
  return Pick{run.leader, {std::clamp(run.remaining, cost::kLeastTurn, kLongestTurn), true}};
}

}  // namespace dnfcount::dnf
