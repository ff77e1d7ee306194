#pragma once

#include <cmath>
#include <string_view>

namespace dnfcount::dnf {

/// The chance that an engine beats the leader after all, which sets its share of the work.
enum class Promise { faint, modest, fair, strong };

/// How an engine sees its prospects. Work is in the units of prices.hpp.
struct Outlook {
  /// The work that it takes to meet the goal, where the engine has measured that. It may be too low, as after
  /// trials with no hits, and then rises as the engine goes on.
  double finish = HUGE_VAL;
  /// The same by extrapolation, from an engine that cannot measure it. It only raises the promise.
  double hope = HUGE_VAL;
  /// The least work that it can do next without leading; infinite if it has none.
  double step = HUGE_VAL;
  Promise promise = Promise::faint;
};

struct Turn {
  double budget;  ///< it may be overrun by one step
  bool leading;   ///< only then may the engine spend delta on ending the run
};

/// An engine that the planner advances by budgets of work. It tells its inquiry's evidence what it finds.
class Contender {
 public:
  Contender() = default;
  Contender(const Contender&) = delete;
  Contender& operator=(const Contender&) = delete;
  virtual ~Contender() = default;

  [[nodiscard]] virtual std::string_view name() const = 0;
  /// It is asked before every turn of any engine, so it has to be cheap.
  virtual Outlook outlook() = 0;
  /// Returns the work done. An engine that cannot go on throws LimitError, and is dropped.
  virtual double advance(const Turn& turn) = 0;
  /// The memory that it holds between turns. It must not depend on the number of threads.
  [[nodiscard]] virtual double bytes() const = 0;
};

}  // namespace dnfcount::dnf
