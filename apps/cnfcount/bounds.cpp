// Probabilistic bounds from short parity constraints (Kuck, Dao, Zhao, Bartan, Sabharwal and Ermon, 2019),
// with the paper's solution cutoff s at 1.

#include <bit>
#include <cmath>

#include "apps/cnfcount/chain.hpp"
#include "core/binomial.hpp"
#include "core/cell_rule.hpp"
#include "gf2/hash_families.hpp"

namespace dnfcount::cnf {
namespace {

using core::Wide;

/// The dispersion of the rows that prove the upper bound, for a cell whose mean is 2.
constexpr double kDispersion = 1.1;

class BoundsProver {
 public:
  explicit BoundsProver(const CnfTask& task)
      : task_(task),
        repetitions_(task.settings.repetitions),
        most_rows_(task.cnf.counted),
        // A search asks about this many levels at most. They share each end's half of delta.
        alpha_(task.delta / 2 / (2 * std::bit_width(task.cnf.counted + 1U) + 2)),
        workers_(task.workers(task.cnf.solver_bytes() +
                              repetitions_ * (128.0 + task.cnf.counted) * task.cnf.counted)),
        regular_(task.cnf.counted),
        sparse_(task.cnf.counted, 2, kDispersion) {}

  void prove() {
    const std::int64_t rows = prove_lower_bound();
    task_.context.watch().set_progress(0.5);
    // The condition of Theorem 1, 16 sigma^2 < K mu^2, at mu = 2.
    if (8 * kDispersion < repetitions_) {
      prove_upper_bound(rows);
    } else {
      task_.limits.say("the variance condition of the upper bound needs 9 repetitions or more");
    }
  }

 private:
  using Sampler = std::function<std::vector<gf2::Parity>(core::Random)>;

  /// Algorithm 2. If there are fewer than 2^(m - 2) models, a trial's mean is below 1/4 whatever the
  /// matrices. By Hoeffding's inequality T trials then reach T / 2 with probability at most exp(-T / 8).
  std::int64_t prove_lower_bound() {
    const auto trials = static_cast<std::size_t>(std::ceil(-8 * std::log(alpha_)));
    const auto test = [&](std::int64_t rows, std::size_t count) {
      return cells_are_filled(count, [&](core::Random random) { return regular_.sample(rows, random); });
    };
    // A search with two trials a level proves nothing and so costs no delta, but it saves most of the full
    // tests.
    const std::int64_t empty =
        core::log_sat_search(1, most_rows_, 2, [&](std::int64_t rows) { return !test(rows, 2); });
    return core::log_sat_search(1, most_rows_, empty - 3, [&](std::int64_t rows) {
      const bool filled = test(rows, trials);
      if (filled) task_.bounds.at_least(Wide(1, rows - 2));
      task_.limits.say("lower bound: cells of ", rows, " rows are ", filled ? "filled" : "too empty");
      return !filled;
    });
  }

  /// Algorithm 4. If there are over 2^(m + 1) models, Cantelli's inequality on that many of them bounds the
  /// probability that a trial stays below 1. The sum stays below T / 2 only if most trials do.
  void prove_upper_bound(std::int64_t guess) {
    const double variance = 2 * kDispersion / repetitions_;
    std::size_t trials = 1;
    while (core::failure_allowed_by_median(trials, alpha_) < variance / (variance + 1)) trials += 2;
    core::log_sat_search(1, most_rows_, guess, [&](std::int64_t rows) {
      const bool filled = cells_are_filled(trials, [&](core::Random random) {
        std::vector<gf2::Parity> matrix;
        while (matrix.size() < static_cast<std::size_t>(rows)) {
          matrix.push_back(sparse_.row(random, matrix.size(), task_.context.watch()));
        }
        return matrix;
      });
      if (!filled) task_.bounds.at_most(Wide(1, rows + 1));
      task_.limits.say("upper bound: cells of ", rows, " rows are ", filled ? "filled" : "too empty");
      return !filled;
    });
  }

  /// Whether the trials' values, each the lesser of 1 and the mean count of K cells, sum to at least half
  /// their number. The test ends as soon as the answer is certain.
  bool cells_are_filled(std::size_t trials, const Sampler& sample) {
    // Matrices adapt only between rounds of a fixed size, so the threads cannot change the result.
    constexpr std::size_t kRound = 4;
    struct Trial {
      std::uint64_t models = 0;
      std::vector<gf2::BitVector> found;
    };
    const std::uint64_t needed = (trials * repetitions_ + 1) / 2;
    std::uint64_t sum = 0;
    for (std::size_t left = trials; sum < needed && sum + left * repetitions_ >= needed;) {
      std::vector<Trial> round(std::min(kRound, left));
      const core::Random random = task_.random.fork(rounds_++);
      task_.context.parallel(round.size(), workers_, [&](std::size_t t, unsigned) {
        Oracle oracle(task_.cnf, task_.interrupter, task_.context.watch(), Oracle::Tuning::brief);
        for (unsigned k = 0; k < repetitions_ && round[t].models < repetitions_; ++k) {
          const std::size_t first = oracle.rows();
          for (gf2::Parity& row : sample(random.fork(t).fork(k))) oracle.add_row(std::move(row));
          round[t].models += oracle.count(first, oracle.rows(), repetitions_ - round[t].models);
        }
        if (task_.settings.adaptive) round[t].found = oracle.models();
      });
      for (const Trial& trial : round) {
        sum += trial.models;
        for (const gf2::BitVector& model : trial.found) regular_.observe(model);
      }
      left -= round.size();
    }
    return sum >= needed;
  }

  const CnfTask& task_;
  unsigned repetitions_;
  std::int64_t most_rows_;
  double alpha_;
  unsigned workers_;
  gf2::RegularHash regular_;
  RowFamily sparse_;
  std::uint64_t rounds_ = 0;
};

}  // namespace

dnf::Estimate prove_count_bounds(const CnfTask& task, std::unique_ptr<Oracle> oracle) {
  oracle.reset();
  BoundsProver(task).prove();
  return {task.bounds.interval().lower, task.bounds.interval()};
}

}  // namespace dnfcount::cnf
