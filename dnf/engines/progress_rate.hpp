#pragma once

#include <array>
#include <cmath>

namespace dnfcount::dnf {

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
