#pragma once

#include <vector>

#include "dnf/engines/bounds.hpp"
#include "dnf/engines/diagram/layout.hpp"
#include "dnf/engines/planner/schedule.hpp"

namespace dnfcount::dnf {

/// The engines that work on one probability.
class Contest {
 public:
  /// The resources must outlive the contest.
  Contest(Resources& resources, const Goal& goal, core::Random random) : inquiry_{resources, goal, random} {}
  Contest(const Contest&) = delete;
  Contest& operator=(const Contest&) = delete;
  ~Contest() = default;

  [[nodiscard]] Inquiry& inquiry() { return inquiry_; }
  [[nodiscard]] Evidence& evidence() { return inquiry_.evidence; }
  [[nodiscard]] const Evidence& evidence() const { return inquiry_.evidence; }
  /// By how much rounding may put an estimate off.
  [[nodiscard]] double slack() const { return slack_; }

  void enter(std::shared_ptr<Contender> engine);
  /// Enters the layout, and an engine that builds its exact diagram.
  void enter_exact_diagram(const std::shared_ptr<LazyLayout>& layout);
  /// These two are for a layout that has been entered.
  void enter_plain_trials(const std::shared_ptr<LazyLayout>& layout);
  void enter_bounding_diagrams(const std::shared_ptr<LazyLayout>& layout, Promise promise = Promise::faint);
  /// Drops the engine of that name.
  void dismiss(std::string_view name);
  void dismiss_all() { entrants_.clear(); }

  [[nodiscard]] std::vector<Entrant>& entrants() { return entrants_; }
  /// Refreshes the entrants' outlooks, and returns the one that would finish soonest, if any can tell.
  Entrant* survey();

 protected:
  /// A stream for one engine. Sampling's batches count up from 0 in the inquiry's own, and these count down.
  core::Random new_stream() { return inquiry_.random.fork(--streams_); }
  void set_slack(double slack) { slack_ = slack; }

 private:
  Inquiry inquiry_;
  double slack_ = kLeastSlack;
  std::uint64_t streams_ = 0;
  std::vector<Entrant> entrants_;
};

}  // namespace dnfcount::dnf
