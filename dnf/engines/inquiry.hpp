#pragma once

// What the engines that work on one probability share: how well it is wanted, what is known of it so far, and
// the chances of being wrong that are left to spend.

#include <optional>
#include <string_view>

#include "core/interval.hpp"
#include "core/random.hpp"
#include "dnf/engines/allowance.hpp"
#include "dnf/engines/exact/trace.hpp"

namespace dnfcount::dnf {

/// The part of delta that pays for the interval of a run that is stopped.
inline constexpr double kAnytimeShare = 1.0 / 16;

/// A probability of failure that is handed out in parts. Whoever states an interval takes its chance of being
/// wrong from here before drawing anything for it, so all the intervals hold together.
class Purse {
 public:
  explicit Purse(double delta) : left_(delta) {}

  [[nodiscard]] double left() const { return left_; }
  /// `amount` is at most left(), and is returned.
  double take(double amount) {
    left_ -= amount;
    return amount;
  }

 private:
  double left_;
};

/// What all parts of one count draw on.
struct Resources {
  core::Context& context;
  Allowance allowance;  ///< the planner lowers its memory by what other engines hold
  Purse delta;          ///< for the intervals that are meant to end the run
  Purse anytime_delta;  ///< for those on the way
};

/// How well a probability x is wanted: offset + x to within a factor 1 + epsilon. The offset is what the rest
/// of the formula contributes for certain, in units of x.
struct Goal {
  double epsilon;
  core::Wide offset = {};
  double delta_share = 1;  ///< of the purse, if several probabilities are still wanted

  /// The logarithm of (offset + upper) / (offset + lower), which may be infinite.
  [[nodiscard]] double width(const core::Interval& interval) const;
  [[nodiscard]] double allowed_width() const;
  [[nodiscard]] bool met_by(const core::Interval& interval) const {
    return width(interval) <= allowed_width();
  }
};

/// What is known of a probability. It outlives an engine that is stopped.
struct Evidence {
  core::Interval proven{core::Wide(), core::Wide(1)};  ///< holds it for certain
  core::Interval interval{core::Wide(),
                          core::Wide(1)};          ///< inside that; holds it except with probability delta
  std::optional<core::Wide> guess = std::nullopt;  ///< the likeliest value, with no guarantee
  std::optional<Chance> exact = std::nullopt;
  /// The engine that found `exact`, or else the last whose draws narrowed the interval.
  std::string_view method = "bounds";
  bool settled = false;  ///< no more work is needed

  void prove(const core::Interval& bounds);
  /// `found` holds except with a probability that was taken from a purse.
  void narrow(std::string_view engine, const core::Interval& found);
  void know(std::string_view engine, Chance value);
};

/// One probability that is wanted: that of the whole formula, or of a core.
struct Inquiry {
  Resources& resources;
  Goal goal;
  core::Random random;
  Evidence evidence = {};
  /// If not null, the engine that finds the exact probability leaves its steps here.
  Trace* trace = nullptr;

  [[nodiscard]] core::Watch& watch() const { return resources.context.watch(); }
  /// The goal's epsilon, unless rounding by a factor 1 + `slack` rules that out. With a timeout it is then
  /// raised as far as needed, and without one this throws LimitError.
  [[nodiscard]] double reachable_epsilon(double slack) const;
};

/// The tolerance that leaves room, within `epsilon`, for a further error by a factor 1 + `slack`.
inline double without_slack(double epsilon, double slack) { return (epsilon - slack) / (1 + slack); }

}  // namespace dnfcount::dnf
