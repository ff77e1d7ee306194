// Symbolic hashing (Meel, Shrotri and Vardi, "On Hashing-Based Approaches to Approximate DNF-Counting",
// 2017).
//
// The Karp-Luby space has a point for each cube and assignment that satisfies it, so its size U is known. A
// model that satisfies L cubes is L points of it. If each weighs 1 / L, the space weighs as much as there are
// models. A random hash cell is a pairwise independent sample of the points, so its mean weight times U
// estimates the formula's probability. The space is never listed, only hashed, which is what "symbolic"
// means. The stochastic cell counter (cell_counter.cpp) weighs a cell.
//
// The paper searches for a cell of a fixed weight that suits the worst formula; count_as_published does that.
// By default a small cell first shows the weights' mean and variance. The size of a fresh cell is then fixed
// to suit them, and that cell is judged on its own moments (core::CellMoments), so a misleading pilot costs
// only time. Where U is above 1 and models are common, the plain assignments are the smaller space, and are
// hashed instead.

#include <cmath>
#include <mutex>

#include "core/binomial.hpp"
#include "core/cell_rule.hpp"
#include "dnf/engines/costs.hpp"
#include "dnf/engines/symbolic/cell_counter.hpp"
#include "gf2/hash_families.hpp"

namespace dnfcount::dnf {
namespace {

using core::CellMoments;
using core::kLanes;
using core::Weighing;
using core::Wide;

/// These constants affect the work, and not the guarantee.
constexpr double kDecisiveShare = 15.0 / 16;
constexpr double kCaution = 2;
constexpr std::uint64_t kPilotGrowth = 8;
constexpr std::uint64_t kLargestPilot = 512;  ///< in blocks
/// Below this share of models, assignments are too poor a space, and probing may pay.
constexpr double kFewModels = 1.0 / 16;
/// How many cells share the anytime delta.
constexpr int kReports = 64;

class SymbolicHashing {
 public:
  explicit SymbolicHashing(const Task& task) : task_(task), space_(task), counters_(task.context.threads()) {}

  Estimate count() {
    CellMoments last = choose_weighing();
    double least_blocks = 1;
    for (double unspent = task_.delta;; unspent *= 1 - kDecisiveShare) {
      const unsigned chains = core::CellRule::plan(task_.epsilon, kDecisiveShare * unspent).chains;
      const double alpha = core::failure_allowed_by_median(chains, kDecisiveShare * unspent);
      const auto blocks_needed = [&](double caution) {
        return std::max(std::ceil(last.points_needed(task_.epsilon, alpha, caution) / kLanes), least_blocks);
      };
      // A larger pilot takes away most of the margin for caution. It is run if that saves more than it costs.
      for (auto pilot = static_cast<std::uint64_t>(last.points / kLanes) * kPilotGrowth;
           pilot <= kLargestPilot &&
           chains * (blocks_needed(kCaution) - blocks_needed(0)) > 2.0 * static_cast<double>(pilot);
           pilot *= kPilotGrowth) {
        last = weigh_cell({last.weighing, last.next_centre()}, pilot, true, 0);
      }
      const double blocks = blocks_needed(kCaution);
      task_.require_time(chains * blocks * block_cost(last));
      task_.limits.say("symbolic: ", chains, " chains, each a cell of ", core::rounded(blocks * kLanes, 3),
                       " points");
      if (const std::optional<Estimate> estimate = decide(last, chains, blocks, alpha)) return *estimate;
      least_blocks = 2 * blocks;
    }
  }

 private:
  /// The probability, if that is a point's mean weight.
  [[nodiscard]] Wide probability(Weighing weighing, double mean) const {
    return weighing == Weighing::indicator ? Wide(mean) : task_.cube_weights.total() * mean;
  }

  [[nodiscard]] double block_cost(const CellMoments& cell) const {
    const auto cubes = static_cast<double>(space_.cubes.size());
    const auto variables = static_cast<double>(space_.layout.variables);
    const double columns = cost::kCellBlock + cost::hash_column(space_.layout.bits == 1) * variables;
    if (cell.weighing == Weighing::geometric)
      return columns + cost::kCellProbe * cubes * kLanes * cell.weight / cell.points;
    return columns +
           cubes * (cost::kSlicedCube + cost::sliced_literal(variables) *
                                            std::min<double>(space_.first_test, space_.cubes.mean_width()));
  }

  /// Gives a first cell in the way of weighing that it finds cheapest.
  CellMoments choose_weighing() {
    if (task_.cube_weights.total() > Wide(1)) {
      const CellMoments plain = weigh_cell({Weighing::indicator}, 1, true, 0);
      if (plain.weight >= kFewModels * plain.points) {
        task_.limits.say("symbolic: models are common, so it hashes the assignments");
        return plain;
      }
    }
    const CellMoments counted = weigh_cell({Weighing::fraction}, 1, true, 0);
    // Probes would have given the same mean, and twice the squares.
    const CellMoments probed{Weighing::geometric, 0, counted.points, counted.weight, 2 * counted.deviation};
    const auto cost = [&](const CellMoments& cell) {
      return block_cost(cell) *
             std::max<double>(cell.points_needed(task_.epsilon, std::max(task_.delta, 0.1), 0), kLanes);
    };
    const bool probes = cost(probed) < cost(counted);
    task_.limits.say("symbolic: it ", probes ? "probes for" : "counts", " the cubes that a point satisfies");
    return probes ? probed : counted;
  }

  /// Each chain's interval fails with probability `alpha`, and the medians of their ends only if most do.
  /// Leaves one of the cells in `last`.
  std::optional<Estimate> decide(CellMoments& last, unsigned chains, double blocks, double alpha) {
    constexpr double kMostBlocks = 0x1p43;  // counts of points stay exact in doubles
    const CellMoments empty{last.weighing, last.next_centre()};
    std::vector<Wide> lowers;
    std::vector<Wide> uppers;
    std::vector<Wide> values;
    task_.context.watch().set_progress(0);
    for (unsigned chain = 0; chain < chains; ++chain) {
      last = weigh_cell(empty, static_cast<std::uint64_t>(std::min(blocks, kMostBlocks)), chain == 0,
                        1 / (chains * blocks));
      const core::Range<double> mean = last.mean_interval(alpha);
      lowers.push_back(probability(last.weighing, mean.lower));
      uppers.push_back(probability(last.weighing, mean.upper));
      values.push_back(probability(last.weighing, last.weight / last.points));
    }
    const core::Interval interval{core::median(lowers), core::median(uppers)};
    if (!core::within_tolerance(interval, task_.epsilon)) return std::nullopt;
    return Estimate{core::median(values), interval};
  }

  /// Fills in `cell` from the first `blocks` of a fresh chain. With `reports`, the cell's prefixes that end
  /// at a power of two also narrow the interval of a run that is stopped.
  CellMoments weigh_cell(CellMoments cell, std::uint64_t blocks, bool reports, double progress) {
    constexpr std::uint64_t kFirstReported = 64;  // a smaller prefix is not worth the wait for all threads
    const core::Random random = task_.random.fork(chains_++);
    for (std::uint64_t done = 0; done < blocks;) {
      const std::uint64_t end = reports ? std::min(blocks, std::max(2 * done, kFirstReported)) : blocks;
      add_blocks(cell, random, done, end, progress);
      done = end;
      if (!reports || reports_ == kReports) continue;
      ++reports_;
      const core::Range<double> mean = cell.mean_interval(task_.anytime_delta / kReports);
      task_.report({probability(cell.weighing, mean.lower), probability(cell.weighing, mean.upper)});
    }
    return cell;
  }

  /// Adds in fixed point, where the order of the threads cannot change a sum. The deviation is rounded up.
  void add_blocks(CellMoments& cell, core::Random random, std::uint64_t begin, std::uint64_t end,
                  double progress) {
    constexpr double kOne = 0x1p64;
    const gf2::Cell chain(random.fork(0));
    const core::Random probes = random.fork(1);
    const auto count = static_cast<double>(end - begin);
    std::mutex mutex;
    __uint128_t weight = 0;
    __uint128_t deviation = 0;
    const unsigned workers = task_.workers(count * block_cost({Weighing::fraction}), space_.counter_bytes());
    task_.context.parallel(end - begin, workers, [&](std::size_t i, unsigned worker) {
      if (!counters_[worker]) counters_[worker] = std::make_unique<CellCounter>(space_, task_.context);
      const CellMoments block =
          counters_[worker]->weigh(chain, begin + i, {cell.weighing, cell.centre}, probes.fork(begin + i));
      task_.context.watch().advance(progress);
      const std::lock_guard lock(mutex);
      weight += static_cast<__uint128_t>(block.weight * kOne);
      deviation += static_cast<__uint128_t>(block.deviation * kOne) + 1;
    });
    cell.points += count * kLanes;
    cell.weight += static_cast<double>(weight) / kOne;
    cell.deviation += static_cast<double>(deviation) / kOne;
  }

  const Task& task_;
  KarpLubySpace space_;
  std::vector<std::unique_ptr<CellCounter>> counters_;  // by thread
  std::uint64_t chains_ = 0;
  int reports_ = 0;
};

// SymbolicDNFApproxMC (Algorithm 3), with the paper's threshold, repetitions and search. A repetition draws a
// member of the nested row-echelon hash family, and searches for its largest cell that weighs less than a
// threshold. That weight times the number of cells is its estimate, and the result is the median of the
// repetitions. docs/guarantees.md lists the places where the paper is wrong or silent.
Estimate count_as_published(const Task& task) {
  constexpr double kDispersion = 2;  // with probing alone
  const KarpLubySpace space(task);
  const CellScale cells{task.cube_weights.total()};
  const double threshold = core::paper_threshold(task.epsilon, kDispersion);
  std::vector<core::Wide> estimates(core::paper_repetitions(task.delta));
  const auto repetitions = static_cast<double>(estimates.size());
  const double work = cost::kCellProbe * repetitions * threshold * static_cast<double>(space.cubes.size());
  task.require_time(work);
  const std::int64_t highest = highest_paper_level(task, cells, threshold);
  if (highest > gf2::kWordUnknowns) {
    throw core::LimitError({"the paper's cell would have over 2^63 points", {Remedy::raise_epsilon}});
  }
  task.limits.say("symbolic: ", estimates.size(), " repetitions with the threshold ",
                  core::rounded(threshold, 4));

  // SymbolicDNFApproxMCCore (Algorithm 2). A cell of level f has all but f of the coordinates constrained.
  const std::size_t bits = space.coordinates();
  const auto core_routine = [&](CellCounter& counter, core::Random random) {
    const auto hash = gf2::RowEchelonHash::sample_base(bits, bits - highest, random.fork(0));
    core::Buffer<gf2::Word> rows;
    std::int64_t level = highest;  // the paper starts from the fewest constraints
    return largest_small_cell(cells, threshold, highest, level, [&](std::int64_t f) {
      hash.extract(bits - f, rows, task.context.watch());
      return counter.bounded_weight(gf2::Cell(rows.data()), f, threshold, random.fork(1));
    });
  };
  std::vector<std::unique_ptr<CellCounter>> counters(task.context.threads());
  const unsigned workers = task.workers(work, space.counter_bytes() + 16 * static_cast<double>(bits));
  task.context.parallel(estimates.size(), workers, [&](std::size_t i, unsigned worker) {
    if (!counters[worker]) counters[worker] = std::make_unique<CellCounter>(space, task.context);
    estimates[i] = core_routine(*counters[worker], task.random.fork(i));
    task.context.watch().advance(1 / repetitions);
  });
  return median_estimate(task, std::move(estimates));
}

}  // namespace

Estimate count_by_symbolic_hashing(const Task& task) {
  return task.paper ? count_as_published(task) : SymbolicHashing(task).count();
}

}  // namespace dnfcount::dnf
