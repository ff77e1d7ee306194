#pragma once

#include <mutex>

#include "apps/cnfcount/oracle.hpp"
#include "dnf/engines/task.hpp"

namespace dnfcount::cnf {

/// How the method `bounds` hashes.
struct BoundsSettings {
  unsigned repetitions = 10;  ///< the paper's K
  bool adaptive = true;
};

/// What is known of the count while the work goes on. Any thread may add to it.
class CountEvidence {
 public:
  explicit CountEvidence(std::uint32_t counted) : interval_{core::Wide(), core::Wide(1, counted)} {}

  void at_least(const core::Wide& lower) {
    const std::lock_guard lock(mutex_);
    interval_.lower = interval_.clamp(lower);
  }
  void at_most(const core::Wide& upper) {
    const std::lock_guard lock(mutex_);
    interval_.upper = interval_.clamp(upper);
  }
  /// Once the work has ended.
  [[nodiscard]] const core::Interval& interval() const { return interval_; }

 private:
  std::mutex mutex_;
  core::Interval interval_;
};

/// What every method is given. The formula is satisfiable. Unlike the DNF engines, these estimate a count.
struct CnfTask {
  const Cnf& cnf;
  double epsilon;
  double delta;
  bool paper;
  BoundsSettings bounds;
  core::Random random;
  const dnf::Limits& limits;
  core::Context& context;
  Supervisor& supervisor;
  CountEvidence& evidence;

  /// How many solvers may run at once if each needs `bytes`. Throws LimitError if not even one fits.
  [[nodiscard]] unsigned workers(double bytes) const {
    limits.require_memory(bytes, "the SAT solver");
    return static_cast<unsigned>(std::min<double>(context.threads(), limits.memory / (bytes + 1)));
  }
};

/// A method also gets the oracle that proved the formula satisfiable, which has no rows. It frees that before
/// it starts others.
using Engine = dnf::Estimate(const CnfTask&, std::unique_ptr<Oracle>);

Engine count_with_dense_rows;
Engine count_with_sparse_rows;
Engine count_by_sparsecount2;
/// Its result is the interval alone.
Engine prove_count_bounds;

}  // namespace dnfcount::cnf
