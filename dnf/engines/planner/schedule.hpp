#pragma once

#include <memory>
#include <optional>
#include <span>

#include "dnf/engines/contender.hpp"

namespace dnfcount::dnf {

/// The horizon of the last try before a refusal: a second or so for the engines that cannot forecast.
inline constexpr double kLastHorizon = 4e9;

/// An engine in a contest.
struct Entrant {
  std::shared_ptr<Contender> engine;  ///< null once it has been dropped
  double spent = 0;
  Outlook outlook = {};
};

/// What the engines are measured against.
struct Yardstick {
  /// The engine that would finish soonest, if any can tell.
  Entrant* leader = nullptr;
  /// The work that the run is expected to need still, and in all.
  double remaining = HUGE_VAL;
  double horizon = HUGE_VAL;
};

struct Pick {
  Entrant* entrant;
  Turn turn;
};

/// Whose turn it is, by the entrants' outlooks. Nothing if there is no leader and no other has any share
/// left.
std::optional<Pick> next_turn(std::span<Entrant* const> entrants, const Yardstick& yardstick);

}  // namespace dnfcount::dnf
