#pragma once

#include <vector>

#include "core/error.hpp"
#include "dnf/engines/inquiry.hpp"
#include "dnf/engines/planner/schedule.hpp"

namespace dnfcount::dnf {

/// Gives turns to engines that work on something other than a count, within its limits of memory and time. It
/// is a Field with one route and no evidence.
class Tournament {
 public:
  /// The resources must outlive this. `purpose` opens the lines of the log.
  Tournament(Resources& resources, std::string_view purpose)
      : resources_(resources), purpose_(purpose), memory_(resources.allowance.memory) {}

  void enter(std::shared_ptr<Contender> engine) { entrants_.push_back({std::move(engine)}); }
  /// The memory that no engine holds.
  [[nodiscard]] double free_memory() const;

  /// Whose turn it is. A `favourite` that is still in has it. Throws LimitError if no engine has a prospect
  /// of finishing.
  Pick choose(const Contender* favourite = nullptr);
  /// The least work with which an engine expects to finish.
  [[nodiscard]] double forecast() const;
  /// Returns the work. An engine that hits a limit is dropped.
  double play(const Pick& pick);

 private:
  Resources& resources_;
  std::string_view purpose_;
  double memory_;
  std::vector<Entrant> entrants_;
  std::optional<core::LimitError> refusal_;
};

}  // namespace dnfcount::dnf
