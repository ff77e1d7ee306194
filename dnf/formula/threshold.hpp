#pragma once

#include <array>
#include <span>
#include <vector>

#include "core/error.hpp"
#include "core/text.hpp"
#include "core/watch.hpp"

namespace dnfcount::dnf {

/// Throws LimitError if "at least `least` of so many `events`" would take over an hour or so, and no timeout
/// will end it.
inline void require_few_steps(std::size_t least, std::size_t events, const core::Watch& watch) {
  constexpr double kMostSteps = 1e11;
  if (static_cast<double>(least * (events - least + 1)) <= kMostSteps || watch.timeout()) return;
  throw core::LimitError(core::text("a gate of at least ", least, " of ", events,
                                    " inputs takes k (n - k + 1) steps, and the limit is ", kMostSteps));
}

/// The probabilities that some number of independent events hold, and that fewer do. This is the recurrence
/// for the tail of the Poisson binomial distribution.
///
/// It takes the events in any order, and only keeps the probability of each number that is still needed, so k
/// of n takes k (n - k + 1) steps and k numbers. It never subtracts, so both results keep their precision.
template <class Real>
class Threshold {
 public:
  /// Of an event, and of its negation.
  using Pair = std::array<Real, 2>;

  /// `least` is from 1 to `events`.
  Threshold(std::size_t least, std::size_t events, const Real& zero, const Real& one)
      : needed_{one}, fewest_(least), left_(events), decided_{zero, zero} {}

  void add(const Pair& event, core::Pacer& pacer) {
    pacer.step(16 * needed_.size());
    const Real one_fewer = needed_[0] * event[0];
    for (std::size_t i = 0; i + 1 < needed_.size(); ++i)
      needed_[i] = needed_[i] * event[1] + needed_[i + 1] * event[0];
    needed_.back() = needed_.back() * event[1];
    if (fewest_ == 1) {
      decided_[0] = decided_[0] + one_fewer;
    } else {
      needed_.insert(needed_.begin(), one_fewer);
      --fewest_;
    }
    if (fewest_ + needed_.size() - 1 <= --left_) return;
    decided_[1] = decided_[1] + needed_.back();
    needed_.pop_back();
  }

  /// The probabilities that the events so far already suffice, and that they already rule it out.
  [[nodiscard]] const Pair& decided() const { return decided_; }
  /// With one event left, the probability that it decides.
  [[nodiscard]] const Real& undecided() const { return needed_[0]; }

 private:
  std::vector<Real> needed_;  // entry i is the probability that fewest_ + i more events are needed
  std::size_t fewest_;
  std::size_t left_;
  Pair decided_;
};

/// The probabilities that at least `least` of the independent `events` hold, and that fewer do. `pair_of`
/// gives those of one event and of its negation.
template <class Real, class Events, class PairOf>
std::array<Real, 2> at_least(std::size_t least, const Events& events, PairOf pair_of, const Real& zero,
                             const Real& one, core::Pacer& pacer) {
  if (least == events.size()) {  // an "and" is by far the commonest, and needs no list
    std::array<Real, 2> all{one, zero};
    for (const auto& event : events) {
      const std::array<Real, 2>& own = pair_of(event);
      all = {all[0] * own[0], all[1] + all[0] * own[1]};
      pacer.step(16);
    }
    return all;
  }
  Threshold<Real> threshold(least, events.size(), zero, one);
  for (const auto& event : events) threshold.add(pair_of(event), pacer);
  return threshold.decided();
}

}  // namespace dnfcount::dnf
