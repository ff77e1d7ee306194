#pragma once

#include "dnf/solve/count_portfolio.hpp"
#include "dnf/solve/decomposition/decomposition.hpp"
#include "dnf/solve/scheduler.hpp"

namespace dnfcount::dnf {

/// Works on the probability of one formula, and can be paused between turns.
class Counter {
 public:
  /// The formula must outlive this.
  Counter(const Formula& formula, const Request& request, DeltaBudget delta);

  /// Goes on until the bounds are settled, or the watch's seconds() reach `until`. Throws LimitError if no
  /// engine has a prospect of settling them, and Stopped. After either it cannot go on.
  void run(double until = HUGE_VAL);

  /// What is known so far. That holds after an exception too.
  const Bounds& bounds();
  [[nodiscard]] double work() const { return scheduler_.work(); }
  [[nodiscard]] double bytes() const { return scheduler_.bytes(); }
  void set_memory(double bytes) { scheduler_.set_memory(bytes); }
  /// Gives up the delta that it has not spent. It cannot go on after that.
  DeltaBudget surrender();

 private:
  bool settle_at_once(const Dnf& dnf);
  void start();
  void decompose_whole(bool may_take_turns);
  void choose_plans();
  void run_alone(double until);
  void compose();
  void renew_offsets();
  void share_tolerance();
  [[nodiscard]] double size_of_cores() const;

  Request request_;
  const Strategy& strategy_;
  Resources resources_;
  Scheduler scheduler_;
  CountPortfolio whole_;
  std::optional<Decomposition> parts_;
  std::vector<std::unique_ptr<CountPortfolio>> cores_;
  bool started_ = false;
  std::size_t open_cores_ = 0;  // when the tolerance was last shared out
  double next_offsets_ = 0;     // the work at which they are due
};

}  // namespace dnfcount::dnf
