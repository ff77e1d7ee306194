// Symbolic hashing as Meel, Shrotri and Vardi published it; symbolic.cpp has the idea. A repetition draws a
// member of the nested row-echelon hash family, and searches for its largest cell that weighs less than a
// threshold. That weight times the number of cells is its estimate, and the result is the median of the
// repetitions. docs/guarantees.md lists the places where the paper is wrong or silent.

#include "dnf/engines/symbolic/published.hpp"

#include "core/error.hpp"
#include "core/paper_schedule.hpp"
#include "dnf/engines/chains.hpp"
#include "dnf/engines/costs.hpp"
#include "gf2/row_echelon_hash.hpp"

namespace dnfcount::dnf {

Estimate count_symbolically_as_published(const Task& task) {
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
  CellCounters counters(task, space);
  const unsigned workers = task.workers(work, counters.bytes_each() + 16 * static_cast<double>(bits));
  task.context.parallel(estimates.size(), workers, [&](std::size_t i, unsigned worker) {
    estimates[i] = core_routine(counters[worker], task.random.fork(i));
    task.context.watch().advance(1 / repetitions);
  });
  return median_estimate(task, std::move(estimates));
}

}  // namespace dnfcount::dnf
