#pragma once

#include <array>
#include <cmath>
#include <string_view>

namespace dnfcount::dnf {

/// The leader is the engine that is forecast to finish first. A priority says how likely another engine is to
/// beat it after all, and so sets that engine's share of the work.
enum class Priority { lowest, low, medium, high };

/// What an engine expects its work to cost. Work is in the units of costs.hpp.
struct Forecast {
  /// The work that it takes to meet the tolerance, where the engine has measured that. It may be too low, as
  /// after trials with no hits, and then rises as the engine goes on.
  double finish = HUGE_VAL;
  /// The same by extrapolation, from an engine that cannot measure it. It only raises the priority.
  double extrapolated = HUGE_VAL;
  /// The least work that it can do next without leading; infinite if it has none.
  double step = HUGE_VAL;
  Priority priority = Priority::lowest;
};

struct Turn {
  double budget;  ///< it may be overrun by one step
  bool leading;   ///< only then may the engine spend delta on ending the run
};

/// An engine that the scheduler advances by budgets of work. It records what it finds in its query's bounds.
class Engine {
 public:
  Engine() = default;
  Engine(const Engine&) = delete;
  Engine& operator=(const Engine&) = delete;
  virtual ~Engine() = default;

  [[nodiscard]] virtual std::string_view name() const = 0;
  /// It is asked before every turn of any engine, so it has to be cheap.
  virtual Forecast forecast() = 0;
  /// Returns the work done. An engine that cannot go on throws LimitError, and is dropped.
  virtual double advance(const Turn& turn) = 0;
  /// The memory that it holds between turns. It must not depend on the number of threads.
  [[nodiscard]] virtual double bytes() const { return 0; }
};

/// Extrapolates when an exact engine will finish, from how its progress grew as its work last quadrupled.
class ProgressRate {
 public:
  /// `progress` goes from 0 to 1.
  void record(double work, double progress) {
    if (work >= 2 * marks_[1].work) marks_ = {marks_[1], now_};
    now_ = {work, progress};
  }

  /// The work that is left if progress goes on at the same rate.
  [[nodiscard]] double steadily() const {
    const Mark& then = marks_[0];
    if (now_.progress <= then.progress) return HUGE_VAL;
    return (1 - now_.progress) / (now_.progress - then.progress) * (now_.work - then.work);
  }

  /// The same if each doubling of the work goes on multiplying the progress by one factor, as when a cache
  /// serves ever larger parts of a search tree.
  [[nodiscard]] double gathering_speed() const {
    const Mark& then = marks_[0];
    if (then.progress <= 0 || now_.progress <= then.progress) return HUGE_VAL;
    const double repeats = -std::log(now_.progress) / std::log(now_.progress / then.progress);
    return now_.work * (std::pow(now_.work / then.work, repeats) - 1);
  }

 private:
  struct Mark {
    double work = 0;
    double progress = 0;
  };
  std::array<Mark, 2> marks_;
  Mark now_;
};

}  // namespace dnfcount::dnf
