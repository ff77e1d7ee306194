#pragma once

#include <utility>
#include <vector>

#include "core/error.hpp"

namespace dnfcount::dnf {

/// The part of delta that pays for the interval of a run that is stopped.
inline constexpr double kAnytimeShare = 1.0 / 16;

/// The ledger of a probability of failure. Whoever states an interval takes its probability of being wrong
/// from here before drawing anything for it. By the union bound, all the intervals then hold together, except
/// with the probability that the ledger was opened with.
///
/// It cannot be copied or overdrawn, so no part of delta is ever spent twice.
class DeltaBudget {
 public:
  explicit DeltaBudget(double delta = 0) : left_(delta) {}
  DeltaBudget(DeltaBudget&& other) noexcept : left_(std::exchange(other.left_, 0)) {}
  DeltaBudget& operator=(DeltaBudget&& other) noexcept {
    left_ = std::exchange(other.left_, 0);
    return *this;
  }
  ~DeltaBudget() = default;

  [[nodiscard]] double left() const { return left_; }

  /// Returns `amount`. Throws std::logic_error if that is more than is left.
  double take(double amount) {
    core::ensure(amount >= 0 && amount <= left_, "delta is never overdrawn");
    left_ -= amount;
    return amount;
  }
  /// Takes that share of what is left, and returns the amount.
  double take_share(double share) { return take(left_ * share); }
  /// Moves that share of what is left to a budget of its own.
  DeltaBudget split(double share) { return DeltaBudget(take_share(share)); }
  /// Moves all that is left to so many budgets.
  std::vector<DeltaBudget> split_equally(std::size_t count) {
    std::vector<DeltaBudget> parts;
    while (parts.size() < count) parts.push_back(split(1 / static_cast<double>(count - parts.size())));
    return parts;
  }
  /// Takes back what a part has not spent.
  void refund(DeltaBudget part) { left_ += part.left_; }

 private:
  double left_;
};

}  // namespace dnfcount::dnf
