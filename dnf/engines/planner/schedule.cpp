// Who works next. The leader is the engine with the best forecast, and the horizon is what the run costs if
// that forecast is right. Every other engine may use a share of the horizon, and uses it first, in turns that
// double. So
//
//   - an engine that finishes within its share ends the run at a few times its own cost, however slow the
//     leader;
//   - otherwise the run costs the leader's work plus those shares, which are small unless an engine's own
//     progress says that it will win;
//   - a forecast that is too low cannot trap the run. It rises as the leader works, and the horizon and all
//     the shares rise with it, until another engine finishes or takes the lead.

#include "dnf/engines/planner/schedule.hpp"

#include <algorithm>
#include <array>

#include "dnf/engines/prices.hpp"

namespace dnfcount::dnf {
namespace {

/// Keeps the progress report moving, and the other engines' outlooks fresh.
constexpr double kLongestTurn = 5e7;

double share_of(Promise promise) {
  constexpr std::array<double, 4> kShares = {1.0 / 64, 1.0 / 24, 1.0 / 10, 1.0 / 2};
  return kShares.at(static_cast<std::size_t>(promise));
}

}  // namespace

std::optional<Pick> next_turn(std::span<Entrant* const> entrants, const Yardstick& yardstick) {
  // Where there is no end in sight, hopes can only be held against each other, and are not trusted far.
  const bool open_ended = std::isinf(yardstick.horizon);
  double best_hope = HUGE_VAL;
  for (const Entrant* entrant : entrants) best_hope = std::min(best_hope, entrant->outlook.hope);
  const auto promise_of = [&](const Outlook& outlook) {
    if (open_ended) return outlook.hope < 2 * best_hope ? Promise::strong : Promise::fair;
    return outlook.hope < yardstick.remaining / 2 ? Promise::strong : outlook.promise;
  };

  std::optional<Pick> pick;
  bool contested = false;
  double least_used = HUGE_VAL;
  for (Entrant* entrant : entrants) {
    const double share = share_of(promise_of(entrant->outlook));
    const double left = share * yardstick.horizon - entrant->spent;
    const double step = entrant->outlook.step;
    if (std::isinf(step) || step > left) continue;
    // The leader takes such turns too, so that a run that is stopped meanwhile has an interval.
    contested = contested || entrant != yardstick.leader;
    const double used = (entrant->spent + step) / share;
    if (used >= least_used) continue;
    least_used = used;
    pick = {entrant, {std::max(step, std::min({entrant->spent / 2, left, kLongestTurn})), false}};
  }
  if (contested) return pick;
  if (yardstick.leader == nullptr) return std::nullopt;
  return Pick{yardstick.leader, {std::clamp(yardstick.remaining, price::kLeastTurn, kLongestTurn), true}};
}

}  // namespace dnfcount::dnf
