#pragma once

// The solver, through which every question about an instance goes. Each question compiles the part of the
// instance that it is about, decomposes that into independent parts, and schedules engines on the parts that
// are hard. If the request's watch stops it, it gives what is known by then.

#include <functional>
#include <optional>
#include <vector>

#include "dnf/formula/instance.hpp"
#include "dnf/solve/importance/influence.hpp"
#include "dnf/solve/request.hpp"

namespace dnfcount::dnf {

/// What became of one target.
struct Outcome {
  Bounds bounds;                                           ///< on its value divided by Target::scale()
  std::optional<core::LimitError> refusal = std::nullopt;  ///< the limit that it is past, if any
};

/// The probability of one literal.
Outcome count(const Instance& instance, Literal output, const Request& request, double delta);

/// The values of the targets, which share their work. `delta` holds for each on its own.
std::vector<Outcome> count(const Instance& instance, std::span<const Target> targets, const Request& request,
                           double delta);

/// The probability of `event` if `condition` holds, which is not Instance::kAnyCube. Throws LimitError, or
/// InputError if the condition is impossible. That calls it by its `name`.
Bounds probability_given(const Instance& instance, Literal event, Literal condition, const Request& request,
                         DeltaBudget delta, std::string_view name = "the condition");

/// What is found of a target besides its variables' influences.
struct Ranking {
  Outcome outcome;
  bool complete = false;
  bool exact = false;
  std::optional<Source> source =
      std::nullopt;  ///< the estimator that narrowed the last intervals, if any did
  double work = 0;

  /// Takes in the ranking of further variables.
  void add(const Ranking& more);
};

/// Gives `sink` the influence of each of the instance's variables that can have any. A later influence of a
/// variable replaces an earlier one. All intervals hold together, except with `delta`. Throws LimitError.
Ranking importance(const Instance& instance, const Target& target, const Request& request, DeltaBudget delta,
                   const InfluenceSink& sink);

/// Runs several rankings, each on its own budget, so that a hard one does not use up the others' time.
std::vector<Ranking> rank_each(
    std::vector<DeltaBudget> budgets, const Request& request,
    const std::function<Ranking(std::size_t, const Request&, DeltaBudget, const InfluenceSink&)>& rank,
    const std::function<void(std::size_t, const Influence&)>& sink);

/// Appends `wanted` independent models of the target to `models`, each drawn in proportion to its weight, or
/// none if there are none. A model has the values of `columns`, which are ascending free variables. Returns
/// false if it was stopped. Throws LimitError.
bool sample(const Instance& instance, const Target& target, std::span<const Variable> columns,
            std::uint64_t wanted, const Request& request, std::vector<std::vector<bool>>& models);

/// Throws LimitError unless so many samples fit the memory.
void require_room_for_samples(std::uint64_t wanted, std::size_t columns, const Limits& limits);

}  // namespace dnfcount::dnf
