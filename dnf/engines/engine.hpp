#pragma once

#include <cmath>
#include <string_view>

namespace dnfcount::dnf {

/// The chance that an engine beats the leader after all, which sets its share of the work.
enum class Priority { lowest, low, medium, high };

/// How an engine sees its prospects. Work is in the units of prices.hpp.
struct Forecast {
  /// The work that it takes to meet the goal, where the engine has measured that. It may be too low, as after
  /// trials with no hits, and then rises as the engine goes on.
  double finish = HUGE_VAL;
  /// The same by extrapolation, from an engine that cannot measure it. It only raises the promise.
  double extrapolated = HUGE_VAL;
  /// The least work that it can do next without leading; infinite if it has none.
  double step = HUGE_VAL;
  Priority priority = Priority::lowest;
};

struct Turn {
  double budget;  ///< it may be overrun by one step
  bool leading;   ///< only then may the engine spend delta on ending the run
};

/// An engine that the planner advances by budgets of work. It tells its inquiry's evidence what it finds.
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
  [[nodiscard]] virtual double bytes() const = 0;
};

}  // namespace dnfcount::dnf
