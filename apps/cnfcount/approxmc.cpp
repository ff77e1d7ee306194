// ApproxMC, and with sparse rows ApproxMC5 (Meel and Akshay, 2020). Random parity constraints cut the models
// into cells. The size of one small cell, times the number of cells, estimates the count.

#include <cmath>

#include "apps/cnfcount/chain.hpp"
#include "core/cell_rule.hpp"

namespace dnfcount::cnf {
namespace {

using core::Wide;
using dnf::Estimate;

/// The paper's choice. A larger one would hardly thin the rows, and the threshold grows with it.
constexpr double kSparseDispersion = 1.1;

struct Schedule {
  double threshold;
  unsigned chains;
  double largest_mean;  ///< the largest mean of a cell whose variance the proof needs
  double exact_below;   ///< the paper's iniThresh

  static Schedule of(const CnfTask& task, double dispersion) {
    if (!task.paper) {
      const core::CellRule rule =
          core::CellRule::plan(task.epsilon, task.delta * (1 - dnf::kAnytimeShare), dispersion);
      return {rule.threshold, rule.chains, 2 * rule.threshold, rule.threshold};
    }
    const double threshold = 1 + dispersion * (core::paper_threshold(task.epsilon) - 1);
    const double pivot = 78.72 * dispersion * (1 + 1 / task.epsilon) * (1 + 1 / task.epsilon);
    constexpr int kFirstConcentrated = 1;  // qs: the bound holds from the first row
    return {threshold, core::paper_repetitions(task.delta), pivot,
            dispersion > 1 ? std::ldexp(threshold, kFirstConcentrated + 3) : threshold};
  }
};

class ApproxMc {
 public:
  ApproxMc(const CnfTask& task, double dispersion)
      : task_(task),
        dense_(dispersion == 1),
        schedule_(Schedule::of(task, dispersion)),
        family_(task.cnf.counted, schedule_.largest_mean, dispersion) {}

  Estimate count(std::unique_ptr<Oracle> oracle) {
    // Each model costs a blocking clause. A formula with few models needs no room for a whole cell.
    const double model_bytes = 128 + 4.0 * task_.cnf.counted;
    const double room = (task_.limits.memory - task_.cnf.solver_bytes()) / model_bytes;
    const auto few = static_cast<std::uint64_t>(std::ceil(std::min(schedule_.exact_below, room / 4 + 2)));
    const std::uint64_t found = oracle->count(0, 0, few);
    oracle.reset();
    if (found < few) return Estimate::exactly(core::Dyadic(found));
    // A cell may hold twice the threshold.
    const unsigned workers =
        task_.workers(task_.cnf.solver_bytes() + 4 * schedule_.exact_below * model_bytes);
    threshold_ = static_cast<std::uint64_t>(std::ceil(schedule_.threshold));
    task_.limits.say(schedule_.chains, " chains with the threshold ", threshold_);
    task_.bounds.at_least(Wide::from_integer(found));

    std::vector<Wide> estimates(schedule_.chains);
    task_.context.parallel(estimates.size(), workers, [&](std::size_t i, unsigned) {
      estimates[i] = run_chain(i);
      task_.context.watch().advance(1.0 / schedule_.chains);
    });
    const Wide value = core::median(std::move(estimates));
    return {value, core::around(value, task_.epsilon)};
  }

 private:
  /// The result depends on the matrix alone, so the search may start from whatever another thread has found.
  Wide run_chain(std::size_t index) {
    Chain chain(task_, task_.cnf, family_, task_.random.fork(index));
    const auto count = [&](std::int64_t rows, std::uint64_t limit) {
      const std::uint64_t models = chain.count(rows, limit);
      if (index == 0 && !task_.paper) report(rows, models, models < limit);
      return models;
    };
    const std::int64_t most = task_.cnf.counted;
    std::int64_t guess = last_found_;
    if (guess == 0) {  // one model a cell is enough to come close
      const std::int64_t empty =
          core::log_sat_search(1, most, 1, [&](std::int64_t rows) { return count(rows, 1) == 0; });
      guess = empty - std::ilogb(schedule_.threshold) - 1;
    }
    const std::int64_t small = core::log_sat_search(
        1, most, guess, [&](std::int64_t rows) { return count(rows, threshold_) < threshold_; });
    last_found_ = small;
    // The paper takes the largest cell below the threshold, and the cell rule the smallest that reaches it.
    if (task_.paper) {
      return small > most ? Wide(1, most) : Wide::from_integer(count(small, threshold_)).shifted(small);
    }
    task_.limits.say("chain ", index, " reaches the threshold with ", small - 1, " rows");
    return Wide::from_integer(count(small - 1, ~std::uint64_t{0})).shifted(small - 1);
  }

  /// Narrows the anytime bounds with one cell, and each end gets half of the anytime delta. The scaled counts
  /// of a chain are a martingale for any rows, so Doob's inequality bounds them all at once. Dense rows also
  /// allow Chebyshev's inequality at each level, if the cell was counted in full.
  void report(std::int64_t rows, std::uint64_t models, bool in_full) const {
    const double alpha = task_.anytime_delta / 2;
    task_.bounds.at_least(Wide(static_cast<double>(models) * alpha, rows));
    if (!in_full || !dense_) return;
    task_.bounds.at_most(Wide(
        core::chebyshev_interval(static_cast<double>(models), alpha / (task_.cnf.counted + 1)).upper, rows));
  }

  const CnfTask& task_;
  bool dense_;
  Schedule schedule_;
  std::uint64_t threshold_ = 0;
  RowFamily family_;
  std::atomic<std::int64_t> last_found_ = 0;
};

}  // namespace

Estimate count_with_dense_rows(const CnfTask& task, std::unique_ptr<Oracle> oracle) {
  return ApproxMc(task, 1).count(std::move(oracle));
}

Estimate count_with_sparse_rows(const CnfTask& task, std::unique_ptr<Oracle> oracle) {
  return ApproxMc(task, kSparseDispersion).count(std::move(oracle));
}

}  // namespace dnfcount::cnf
