#pragma once

#include <mutex>

#include "apps/cnfcount/oracle.hpp"
#include "dnf/engines/task.hpp"

namespace dnfcount::cnf {

/// The settings of the method `bounds`.
struct BoundsSettings {
  unsigned repetitions = 10;  ///< the paper's K
  bool adaptive = true;
};

/// The anytime bounds on the count. Any thread may narrow them.
class CountBounds {
 public:
  explicit CountBounds(std::uint32_t counted) : interval_{core::Wide(), core::Wide(1, counted)} {}

  void at_least(const core::Wide& lower) {
    const std::lock_guard lock(mutex_);
    interval_.lower = interval_.clamp(lower);
  }
  void at_most(const core::Wide& upper) {
    const std::lock_guard lock(mutex_);
    interval_.upper = interval_.clamp(upper);
  }
  /// This takes no lock, so it is for after the work has ended.
  [[nodiscard]] const core::Interval& interval() const { return interval_; }

 private:
  std::mutex mutex_;
  core::Interval interval_;
};

/// The input of every engine. The formula is satisfiable. Unlike the DNF engines, these estimate a count and
/// not a probability.
struct CnfTask {
  const Cnf& cnf;
  double epsilon;
  double delta;
  double anytime_delta;  ///< what is left of the part dnf::kAnytimeShare of `delta`
  bool paper;
  BoundsSettings settings;
  core::Random random;
  const dnf::Limits& limits;
  core::Context& context;
  Interrupter& interrupter;
  CountBounds& bounds;

  /// How many solvers may run at once if each needs `bytes`. Throws LimitError if not even one fits.
  [[nodiscard]] unsigned workers(double bytes) const {
    limits.require_memory(bytes, "the SAT solver");
    return static_cast<unsigned>(std::min<double>(context.threads(), limits.memory / (bytes + 1)));
  }
};

/// An engine also gets the oracle that proved the formula satisfiable, which has no rows yet. It frees that
/// oracle before it starts others.
using Engine = dnf::Estimate(const CnfTask&, std::unique_ptr<Oracle>);

Engine count_with_dense_rows;
Engine count_with_sparse_rows;
Engine count_by_sparsecount2;
Engine prove_count_bounds;  ///< only the interval of its result has a meaning

/// Narrows `bounds` on the probability of a weighted formula, with intervals that hold together except with
/// `delta`. It settles them at `epsilon`, unless models turn out to be rare. The oracle is new.
void sample_with_oracle(const Cnf& cnf, Oracle& oracle, double epsilon, double delta, core::Random random,
                        dnf::Bounds& bounds);

}  // namespace dnfcount::cnf
