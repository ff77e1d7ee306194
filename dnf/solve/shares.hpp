#pragma once

#include <optional>
#include <span>

#include "dnf/solve/portfolio.hpp"

namespace dnfcount::dnf {

/// What the run is expected to cost.
struct RunForecast {
  /// The engine that would finish soonest, if any can tell.
  Portfolio::Entry* leader = nullptr;
  /// The work that the run is expected to need still, and in all.
  double remaining = HUGE_VAL;
  double horizon = HUGE_VAL;
};

struct Pick {
  Portfolio::Entry* entry;
  Turn turn;
};

/// Whose turn it is, by the engines' forecasts. Nothing if there is no leader and no other has any share
/// left.
std::optional<Pick> next_turn(std::span<Portfolio::Entry* const> entries, const RunForecast& run);

}  // namespace dnfcount::dnf
