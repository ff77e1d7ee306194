#pragma once

// What the engines that work on one probability share: how well it is wanted, what is known of it so far, and
// the probabilities of being wrong that are left to spend.

#include <functional>
#include <optional>
#include <string_view>

#include "core/context.hpp"
#include "core/interval.hpp"
#include "core/random.hpp"
#include "dnf/engines/delta_budget.hpp"
#include "dnf/engines/trace.hpp"

namespace dnfcount::dnf {

/// The memory that a count may use, and where it explains itself.
struct Limits {
  double memory;  ///< bytes
  std::function<void(std::string_view)> log = nullptr;

  template <class... Parts>
  void say(const Parts&... parts) const {
    if (log) log(core::text(parts...));
  }
  /// Throws LimitError unless `bytes` are allowed.
  void require_memory(double bytes, std::string_view purpose) const;
  /// Throws the LimitError of work that has used up the memory, and cannot tell how much it needs.
  [[noreturn]] static void refuse_memory(std::string_view purpose);
  /// How many threads to use for work of about `nanoseconds`, if each needs `bytes`. Throws LimitError if not
  /// even one fits.
  [[nodiscard]] unsigned workers(const core::Context& context, double nanoseconds, double bytes) const;
};

inline constexpr double kDay = 86400e9;  ///< in nanoseconds
inline constexpr double kMostDays = 10;

/// Throws LimitError if work of about `nanoseconds` has no prospect of ending, and no timeout will end it.
void require_time(double nanoseconds, const core::Watch& watch);

/// What a result is credited to.
enum class Source { bounds, exact, sampling, elimination, symbolic, klm, diagram };

/// The name that results show.
constexpr std::string_view name_of(Source source) {
  constexpr std::array<std::string_view, 7> kNames = {"bounds",   "exact", "sampling", "elimination",
                                                      "symbolic", "klm",   "diagram"};
  return kNames.at(static_cast<std::size_t>(source));
}

/// What all engines that work on one question draw on.
struct Resources {
  core::Context& context;
  Limits limits;                ///< the scheduler lowers its memory by what other engines hold
  DeltaBudget delta{};          ///< for the intervals that are meant to end the run
  DeltaBudget anytime_delta{};  ///< for those on the way, which hold if the run is stopped
};

/// How well a probability x is wanted: offset + x to within a factor 1 + epsilon. The offset is what the rest
/// of the formula contributes for certain, in units of x.
struct Tolerance {
  double epsilon;
  core::Wide offset = {};
  double delta_share = 1;  ///< of the budget, if several probabilities are still wanted

  /// The logarithm of (offset + upper) / (offset + lower), which may be infinite.
  [[nodiscard]] double width(const core::Interval& interval) const;
  [[nodiscard]] double allowed_width() const;
  [[nodiscard]] bool met_by(const core::Interval& interval) const {
    return width(interval) <= allowed_width();
  }
};

/// What is known of a probability. It outlives an engine that is stopped.
struct Bounds {
  core::Interval proven{core::Wide(), core::Wide(1)};  ///< holds it for certain
  core::Interval interval{core::Wide(),
                          core::Wide(1)};          ///< inside that; holds it except with probability delta
  std::optional<core::Wide> guess = std::nullopt;  ///< the likeliest value, with no guarantee
  std::optional<Probability> exact = std::nullopt;
  /// The engine that found `exact`, or else the last whose draws narrowed the interval.
  Source source = Source::bounds;
  bool settled = false;  ///< no more work is needed

  void prove(const core::Interval& bounds);
  /// `found` holds except with a probability that was taken from a DeltaBudget.
  void narrow(Source engine, const core::Interval& found);
  void know(Probability value, Source engine = Source::exact);

  /// Replaces these bounds by `later` ones on the same probability, intersected with these.
  void take_in(Bounds later);

  /// For a probability that is computed from others: notes the engine behind one of those, if it drew.
  void credit(const Bounds& operand) {
    if (!operand.exact && operand.source != Source::bounds) source = operand.source;
  }
  /// Takes the intervals that follow from those of the others, with room for the rounding on the way.
  void derive(const core::Interval& certain, const core::Interval& likely, bool all_settled);

  /// The guess if there is one, and else the middle of the interval.
  [[nodiscard]] core::Wide likeliest() const {
    return interval.clamp(guess.value_or((interval.lower * interval.upper).sqrt()));
  }
};

struct GradientRequest;

/// One probability that is wanted: that of the whole formula, or of a core.
struct Query {
  Resources& resources;
  Tolerance tolerance;
  core::Random random;
  Bounds bounds = {};
  /// If not null, the engine that finds the exact probability also answers this.
  GradientRequest* gradient = nullptr;

  [[nodiscard]] core::Watch& watch() const { return resources.context.watch(); }
  /// The tolerance's epsilon, unless rounding by a factor 1 + `slack` rules that out. With a timeout it is
  /// then raised as far as needed, and without one this throws LimitError.
  [[nodiscard]] double reachable_epsilon(double slack) const;
};

/// Bounds the relative error that Wide arithmetic adds to a probability. A path through a BDD or a
/// decomposition has under 2^31 steps, each a few operations that err by at most 2^-100.
inline constexpr double kWideRounding = 0x1p-64;

/// The epsilon that leaves room, within `epsilon`, for a further error by a factor 1 + `slack`.
inline double without_slack(double epsilon, double slack) { return (epsilon - slack) / (1 + slack); }

}  // namespace dnfcount::dnf
