#pragma once

#include <optional>
#include <string>
#include <vector>

#include "core/error.hpp"
#include "dnf/engines/query.hpp"
#include "dnf/solve/shares.hpp"

namespace dnfcount::dnf {

/// Runs the engines of one question, turn by turn, within its limits of memory, time and work.
///
/// Every choice rests on counts of work, never on a clock or the number of threads, so a result repeats. None
/// affects the guarantee, which needs only that each interval's probability of being wrong comes out of one
/// budget.
class Scheduler {
 public:
  /// The resources must outlive this. It lowers their memory by what other engines hold, before each turn.
  /// `size` is that of the formula.
  Scheduler(Resources& resources, double size, double most_work = HUGE_VAL)
      : resources_(resources), size_(size), most_work_(most_work), memory_(resources.limits.memory) {}

  /// A plan is a set of portfolios that together answer the question. They hold `bytes` besides their
  /// engines, and must last as long as turns are taken.
  void add_plan(std::vector<Portfolio*> portfolios, double bytes = 0);

  /// Says that sampling cubes can end the run by itself. Other engines then leave it half of the memory, and
  /// get only a last try if it drops out.
  void rely_on_sampling(bool relies) { relies_on_sampling_ = relies; }

  void set_memory(double bytes) { memory_ = bytes; }
  /// What the plans and their engines hold.
  [[nodiscard]] double bytes() const;
  [[nodiscard]] double free_memory() const { return std::max(memory_ - bytes(), 0.0); }
  /// Of all turns so far.
  [[nodiscard]] double work() const { return work_; }
  /// The work that the cheapest plan is expected to need still.
  double remaining() { return survey().remaining; }

  /// Advances one engine. Throws LimitError if none has a prospect of ending the run.
  void take_turn();
  /// The same with no leader, and each engine held to its share of `horizon`. Returns false once all have had
  /// it.
  bool take_turn_within(double horizon);

 private:
  RunForecast survey();
  [[nodiscard]] RunForecast within_limits(RunForecast run) const;
  void play(const Pick& pick);
  [[noreturn]] void refuse(double remaining);

  Resources& resources_;
  double size_;
  double most_work_;
  double memory_;
  double plan_bytes_ = 0;
  double work_ = 0;
  bool relies_on_sampling_ = false;
  std::vector<std::vector<Portfolio*>> plans_;
  std::vector<Portfolio::Entry*> entries_;  // of all portfolios that are not done
  Portfolio::Entry* soonest_ = nullptr;     // of all their leaders
  const Portfolio* leading_ = nullptr;
  const Portfolio::Entry* announced_ = nullptr;
  std::optional<core::LimitError> refusal_;
};

}  // namespace dnfcount::dnf
