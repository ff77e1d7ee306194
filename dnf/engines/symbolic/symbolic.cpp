// Symbolic hashing (Meel, Shrotri and Vardi, 2017): weigh a random cell of the Karp-Luby space.

#include <cmath>
#include <memory>
#include <mutex>

#include "core/error.hpp"
#include "core/paper_schedule.hpp"
#include "dnf/engines/chains.hpp"
#include "dnf/engines/symbolic/cell_counter.hpp"
#include "gf2/row_echelon_hash.hpp"

namespace dnfcount::dnf {
namespace {

using core::kLaneBits;
using core::kLanes;
using core::Wide;

class SymbolicHashing {
 public:
  explicit SymbolicHashing(const Task& task)
      : task_(task), space_(task), cells_{task.masses.total()}, counters_(task.context.threads()) {}

  Estimate count() {
    const core::CellRule rule = core::CellRule::plan(task_.epsilon, task_.delta, 1, kLanes);
    task_.allowance.say("symbolic: ", rule.chains, " chains, each up to a cell of weight ",
                        core::rounded(rule.threshold, 3));
    std::vector<Wide> estimates;
    for (unsigned chain = 0; chain < rule.chains; ++chain) estimates.push_back(grow_chain(rule, chain));
    return median_estimate(task_, std::move(estimates));
  }

  /// SymbolicDNFApproxMC (Algorithm 3).
  Estimate count_as_published() {
    constexpr double kDispersion = 2;  // with probing alone
    const double threshold = core::paper_threshold(task_.epsilon, kDispersion);
    std::vector<Wide> estimates(core::paper_repetitions(task_.delta));
    const double probes =
        static_cast<double>(estimates.size()) * threshold * static_cast<double>(space_.cubes.size());
    task_.require_time(10 * probes);
    const std::int64_t highest = highest_paper_level(task_, cells_, threshold);
    if (highest > gf2::kWordUnknowns) {
      throw core::LimitError("the paper's cell would have over 2^63 points; raise --epsilon");
    }
    task_.allowance.say("symbolic: ", estimates.size(), " repetitions with the threshold ",
                        core::rounded(threshold, 4));

    const double bytes = column_bytes() + 16 * static_cast<double>(space_.coordinates());
    task_.context.parallel(
        estimates.size(), task_.workers(10 * probes, bytes), [&](std::size_t i, unsigned worker) {
          estimates[i] = core_as_published(counter(worker), task_.random.fork(i), threshold, highest);
          task_.context.watch().advance(1.0 / static_cast<double>(estimates.size()));
        });
    return median_estimate(task_, std::move(estimates));
  }

 private:
  [[nodiscard]] double column_bytes() const {
    return static_cast<double>((space_.layout.variables + 1) * sizeof(core::Block));
  }

  CellCounter& counter(unsigned worker) {
    if (!counters_[worker]) counters_[worker] = std::make_unique<CellCounter>(space_, task_.context);
    return *counters_[worker];
  }

  /// Doubles a cell until it reaches the threshold.
  Wide grow_chain(const core::CellRule& rule, unsigned chain) {
    // A point weighs about 1 at most, so smaller cells are in vain, except that a stopped run needs some.
    const int first_level =
        std::clamp<int>(static_cast<int>(std::ceil(std::log2(rule.threshold))), kLaneBits, kLaneBits + 4);
    const gf2::Cell cell(task_.random.fork(2 * std::uint64_t{chain}));
    const core::Random probes = task_.random.fork(2 * std::uint64_t{chain} + 1);
    double weight = 0;
    std::uint64_t done = 0;
    for (int level = first_level;; ++level) {
      const std::uint64_t blocks = std::uint64_t{1} << (level - kLaneBits);
      const double rate = done == 0 ? 1 : weight / static_cast<double>(done * kLanes);
      const double expected =
          std::exp2(std::max<double>(level, std::ceil(std::log2(rule.threshold / rate))) - kLaneBits);
      // Probing bounds the cost of a block where the coverage is high.
      const double scanned = static_cast<double>(space_.cubes.size()) * std::min(1.0, 2 * kLanes * rate);
      const double nanoseconds =
          rule.chains * expected * (5e3 + 2.0 * static_cast<double>(space_.layout.variables) + 3 * scanned);
      task_.require_time(nanoseconds);
      task_.context.watch().set_progress((chain + static_cast<double>(done) / expected) / rule.chains);
      weight += weigh_blocks(cell, probes, done, blocks, task_.workers(nanoseconds, column_bytes()),
                             1 / (expected * rule.chains));
      done = blocks;
      if (chain == 0) report_cell(task_, cells_, weight, level, first_level);
      if (weight >= rule.threshold) return cells_.estimate(weight, level);
    }
  }

  /// Adds in fixed point, where the order of the threads cannot change the sum.
  double weigh_blocks(const gf2::Cell& cell, core::Random probes, std::uint64_t begin, std::uint64_t end,
                      unsigned workers, double progress) {
    constexpr double kOne = 0x1p64;
    std::mutex mutex;
    __uint128_t sum = 0;
    task_.context.parallel(end - begin, workers, [&](std::size_t i, unsigned worker) {
      const double weight = counter(worker).weigh(cell, begin + i, probes.fork(begin + i));
      task_.context.watch().advance(progress);
      const std::lock_guard lock(mutex);
      sum += static_cast<__uint128_t>(weight * kOne);
    });
    return static_cast<double>(sum) / kOne;
  }

  /// SymbolicDNFApproxMCCore (Algorithm 2). A cell of level f has all but f of the coordinates constrained.
  Wide core_as_published(CellCounter& counter, core::Random random, double threshold,
                         std::int64_t highest) const {
    const std::size_t bits = space_.coordinates();
    const auto hash = gf2::RowEchelonHash::sample_base(bits, bits - highest, random.fork(0));
    core::Buffer<gf2::Word> rows;
    std::int64_t level = highest;  // the paper starts from the fewest constraints
    return largest_small_cell(cells_, threshold, highest, level, [&](std::int64_t f) {
      hash.extract(bits - f, rows, task_.context.watch());
      return counter.bounded_weight(gf2::Cell(rows.data()), f, threshold, random.fork(1));
    });
  }

  const Task& task_;
  KarpLubySpace space_;
  CellScale cells_;
  std::vector<std::unique_ptr<CellCounter>> counters_;
};

}  // namespace

Estimate count_by_symbolic_hashing(const Task& task) {
  SymbolicHashing engine(task);
  return task.paper ? engine.count_as_published() : engine.count();
}

}  // namespace dnfcount::dnf
