// SparseCount2 (Agrawal, Bhavishya and Meel, 2020). It counts a conjunction of copies of the formula to a
// factor of 4. With enough copies, the root of that count is within 1 + epsilon.

#include <algorithm>
#include <cmath>

#include "apps/cnfcount/chain.hpp"
#include "core/binomial.hpp"
#include "core/cell_rule.hpp"

namespace dnfcount::cnf {
namespace {

// A repetition estimates 2^m for the last m whose cell has a model. It is over 4 times too large only if a
// cell with a mean below 1/4 has one, which by Markov's inequality has a probability of at most 1/4. It is
// over 4 times too small only if the cell with a mean in (2, 4] is empty. With this dispersion its variance
// is at most 0.8 times its mean squared, so by Cantelli's inequality that has a probability of at most 4/9:
// the paper's weak concentration.
constexpr double kLargestMean = 4;
constexpr double kWeakDispersion = 1.6;
constexpr double kTooLarge = 1.0 / 4;
constexpr double kTooSmall = 4.0 / 9;

std::size_t repetitions(const CnfTask& task, const Cnf& product) {
  if (task.paper) {
    constexpr double kPaperMargin = 0.0042;
    return static_cast<std::size_t>(std::ceil(std::log((product.counted + 1.0) / task.delta) / kPaperMargin));
  }
  const std::int64_t half = core::log_sat_search(0, 1 << 20, 0, [&](std::int64_t h) {
    return core::failure_allowed_by_median(2 * h + 1, task.delta * 15 / 16) >= kTooSmall &&
           core::failure_allowed_by_median(2 * h + 1, task.delta / 16) >= kTooLarge;
  });
  return 2 * half + 1;
}

}  // namespace

dnf::Estimate count_by_sparsecount2(const CnfTask& task, std::unique_ptr<Oracle> oracle) {
  oracle.reset();
  const double copies = std::ceil(std::log(4) / std::log1p(task.epsilon));
  const double variables = copies * std::max(task.cnf.counted, 1U);
  const unsigned workers = task.workers(copies * task.cnf.solver_bytes() + variables * variables);
  const Cnf product = task.cnf.power(static_cast<std::uint32_t>(copies), task.context.watch());
  RowFamily family(product.counted, kLargestMean, kWeakDispersion);
  std::vector<std::int64_t> levels(repetitions(task, product));
  task.limits.say(copies, " copies and ", levels.size(), " repetitions");

  std::atomic<std::int64_t> previous = 1;
  task.context.parallel(levels.size(), workers, [&](std::size_t i, unsigned) {
    Chain chain(task, product, family, task.random.fork(i));  // CoreSearch (Algorithm 2)
    const std::int64_t empty = core::log_sat_search(
        1, product.counted + 3, previous, [&](std::int64_t rows) { return chain.count(rows, 1) == 0; });
    previous = empty;
    levels[i] = empty - 1;
    task.context.watch().advance(1.0 / static_cast<double>(levels.size()));
  });

  std::sort(levels.begin(), levels.end());
  const double bits = static_cast<double>(levels[levels.size() / 2]) / copies;
  const core::Wide value(std::exp2(bits - std::floor(bits)), static_cast<std::int64_t>(bits));
  return {value, core::around(value, task.epsilon)};
}

}  // namespace dnfcount::cnf
