#pragma once

#include <functional>
#include <optional>
#include <string_view>

#include "core/context.hpp"
#include "core/dyadic.hpp"
#include "core/interval.hpp"
#include "core/random.hpp"
#include "core/text.hpp"
#include "dnf/engines/masses.hpp"

namespace dnfcount::dnf {

/// The part of delta that pays for the interval of a run that is stopped.
inline constexpr double kAnytimeShare = 1.0 / 16;

/// What an engine finds out about the formula's probability.
struct Estimate {
  core::Wide value;
  core::Interval interval;
  bool exact = false;
  /// For an exact result whose count is an integer small enough to print.
  std::optional<core::Dyadic> fraction = std::nullopt;

  static Estimate exactly(const core::Wide& value) { return {value, {value, value}, true}; }
  static Estimate exactly(const core::Dyadic& fraction) {
    Estimate estimate = exactly(fraction.to_wide());
    estimate.fraction = fraction;
    return estimate;
  }
};

/// What is known of the probability while the work goes on. It outlives an engine that is stopped.
struct Evidence {
  std::string_view method;
  core::Interval interval{core::Wide(), core::Wide(1)};
  double slack = 0;

  /// `found` was computed from rounded probabilities.
  [[nodiscard]] core::Interval widened(const core::Interval& found) const {
    return {core::around(found.lower, slack).lower, core::around(found.upper, slack).upper};
  }
  void narrow(const core::Interval& found) { interval = interval.narrowed(widened(found)); }
};

/// The limits of a count, and where it explains itself.
struct Allowance {
  double memory;  ///< bytes
  std::function<void(std::string_view)> log = nullptr;

  template <class... Parts>
  void say(const Parts&... parts) const {
    if (log) log(core::text(parts...));
  }
  /// Throws LimitError unless `bytes` are allowed.
  void require_memory(double bytes, std::string_view purpose) const;
};

/// What every randomised engine is given. Its estimate must be within a factor 1 + `epsilon` except with
/// probability `delta`, and all that it tells `evidence` must hold except with probability `anytime_delta`.
struct Task {
  const FlatFormula& formula;
  const Masses& masses;   ///< with at least one cube in the lineup
  core::Interval proven;  ///< holds the probability for certain
  double epsilon;
  double delta;
  double anytime_delta;
  bool paper;
  core::Random random;
  const Allowance& allowance;
  core::Context& context;
  Evidence& evidence;

  /// Throws LimitError if work of about `nanoseconds` has no prospect of ending, and no timeout will end it.
  void require_time(double nanoseconds) const;
  /// How many threads to use for work of about `nanoseconds`, if each needs `bytes`. Throws LimitError if not
  /// even one fits.
  [[nodiscard]] unsigned workers(double nanoseconds, double bytes) const;
};

/// The randomised engines share this signature.
using Engine = Estimate(const Task&);

Engine count_by_symbolic_hashing;
Engine count_by_elimination;
Engine count_by_sampling;
Engine count_by_klm;
/// Runs a pilot, and then whichever engine it predicts to be cheapest.
Engine count_by_cheapest;

}  // namespace dnfcount::dnf
