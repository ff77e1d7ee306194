// The stochastic cell counter. A point of a cell is a string of hashed bits: some for each variable, and a
// selector that picks a cube, whose literals then overwrite their variables. The point weighs 1 / L if the
// assignment satisfies L cubes. The paper finds that by chance: it probes random cubes until one is
// satisfied, which takes m / L probes on average. Unless L is in the thousands, it is cheaper to count L for
// 512 points in one pass.

#include "dnf/engines/symbolic/cell_counter.hpp"

#include <bit>

#include "gf2/bit_matrix.hpp"

namespace dnfcount::dnf {
namespace {

using core::kLanes;

/// How many variables or cubes a kernel takes between two polls.
constexpr std::size_t kStep = 1 << 12;

}  // namespace

KarpLubySpace::KarpLubySpace(const Task& task)
    : cubes(task.formula.cubes()),
      layout{task.formula.variables(), task.cube_weights.thresholds() != nullptr ? 64U : 1U,
             task.cube_weights.thresholds()},
      select(task.cube_weights.cumulative()),
      first_test(dnf::first_test(task.formula, task.cube_weights.cumulative())) {}

CellCounter::CellCounter(const KarpLubySpace& space, core::Context& context)
    : space_(space),
      kernels_(core::kernels<SymbolicKernels>(context.isa())),
      gray_(core::kernels<gf2::GrayKernels>(context.isa())),
      pacer_(context.watch()),
      columns_(space.layout.variables),
      block_{gf2::Cell(nullptr), &space.sliced, 0, space.layout, columns_.data(), nullptr},
      lazy_(space.layout.thresholds != nullptr),  // a fair column costs less than finding that it is missing
      first_test_(space.first_test) {}

void CellCounter::enter(const gf2::Cell& cell, std::uint64_t block, bool lazy) {
  block_.cell = cell;
  block_.number = block;
  if (lazy) hashed_.assign(columns_.size(), false);
  block_.hashed = lazy ? hashed_.data() : nullptr;
  for (std::size_t begin = 0; !lazy && begin < columns_.size(); begin += kStep) {
    const std::size_t end = std::min(columns_.size(), begin + kStep);
    kernels_.hash_columns(block_, begin, end);
    pacer_.step(4 * (end - begin));
  }
}

void CellCounter::interpret() {
  gf2::block_words(block_.cell, space_.selector(), block_.number, gray_, selectors_.data());
  for (unsigned lane = 0; lane < kLanes; ++lane) {
    const Cube cube = space_.cubes[space_.select(selectors_[lane])];
    for (const Literal literal : cube) {
      const Variable variable = variable_of(literal);
      if (block_.hashed != nullptr && !std::exchange(hashed_[variable], true))
        kernels_.hash_columns(block_, variable, variable + 1);
      gf2::set_bit(columns_[variable].words, lane, !is_negated(literal));
    }
    pacer_.step(cube.size());
  }
}

template <class Kernel, class Done>
void CellCounter::scan(Kernel kernel, Done done) {
  constexpr std::size_t kCachedColumns = 1 << 15;
  const CubeList& cubes = space_.cubes;
  const bool lazy = block_.hashed != nullptr;
  const bool prefetch = !lazy && columns_.size() > kCachedColumns;
  std::size_t read = 0;
  std::size_t at = 0;
  for (std::size_t most = kStep / 16; at < cubes.size() && !done(); most = std::min(2 * most, kStep)) {
    const std::size_t count = std::min(most, cubes.size() - at);
    read += kernel(CubeStretch{cubes.literals.data(), &cubes.starts[at], count, first_test_, prefetch});
    pacer_.step(cubes.starts[at + count] - cubes.starts[at]);
    at += count;
  }
  if (lazy) {
    lazy_ = 2 * static_cast<std::size_t>(std::count(hashed_.begin(), hashed_.end(), true)) < hashed_.size() &&
            read < 2 * first_test_ * at;
  } else if (read > (first_test_ + 1) * at) {
    // The selected cubes make lanes last longer than plain assignments would, and the test is then
    // mispredicted.
    first_test_ = read / at + 2;
  }
}

unsigned CellCounter::count_models() {
  core::Block models{};
  const auto found = [&] {
    unsigned lanes = 0;
    for (const std::uint64_t word : models.words) lanes += std::popcount(word);
    return lanes;
  };
  scan([&](const CubeStretch& cubes) { return kernels_.mark_models(cubes, block_, models); },
       [&] { return found() == kLanes; });
  return found();
}

void CellCounter::count_coverage() {
  CoverageCounts counts{};
  scan([&](const CubeStretch& cubes) { return kernels_.count_coverage(cubes, block_, counts); },
       [] { return false; });
  coverage_.fill(0);
  for (unsigned k = 0; k < std::bit_width(space_.cubes.size()); ++k) {
    for (unsigned w = 0; w < core::kBlockWords; ++w) {
      for (std::uint64_t ones = counts.planes[k].words[w]; ones != 0; ones &= ones - 1) {
        coverage_[64 * w + std::countr_zero(ones)] |= 1U << k;
      }
    }
  }
}

std::uint64_t CellCounter::probe(unsigned lane, core::Random random) {
  const CubeList& cubes = space_.cubes;
  const core::Block* columns = columns_.data();
  const auto value = [&](Literal literal) {
    return columns[variable_of(literal)].words[lane / 64] >> lane % 64 ^ literal;
  };
  for (std::uint64_t probes = 1;; ++probes) {
    const Cube cube = cubes[random.below(cubes.size())];
    const std::size_t last = cube.size() - 1;
    std::uint64_t all = 1;
    std::size_t k = 0;
    for (; all != 0 && k <= last; k += 4) {  // four literals to a branch
      all &= value(cube[k]) & value(cube[std::min(k + 1, last)]) & value(cube[std::min(k + 2, last)]) &
             value(cube[std::min(k + 3, last)]);
    }
    pacer_.step(k);
    if (all != 0) return probes;
  }
}

core::CellMoments CellCounter::weigh(const gf2::Cell& cell, std::uint64_t block, core::CellMoments sums,
                                     core::Random probes) {
  const auto add = [&](double weight, double points = 1) {
    sums.points += points;
    sums.weight += points * weight;
    sums.deviation += points * (weight - sums.centre) * (weight - sums.centre);
  };
  enter(cell, block, lazy_ && sums.weighing != core::Weighing::geometric);
  if (sums.weighing == core::Weighing::indicator) {
    const unsigned models = count_models();
    add(1, models);
    add(0, kLanes - models);
    return sums;
  }
  interpret();
  if (sums.weighing == core::Weighing::fraction) {
    count_coverage();
    for (const std::uint32_t coverage : coverage_) add(1.0 / coverage);
    return sums;
  }
  const auto cubes = static_cast<double>(space_.cubes.size());
  for (unsigned lane = 0; lane < kLanes; ++lane)
    add(static_cast<double>(probe(lane, probes.fork(lane))) / cubes);
  return sums;
}

double CellCounter::bounded_weight(const gf2::Cell& cell, unsigned level, double limit, core::Random probes) {
  const auto cubes = static_cast<double>(space_.cubes.size());
  double steps = 0;
  for (std::uint64_t point = 0; point >> level == 0 && steps / cubes < limit; ++point) {
    const unsigned lane = point % kLanes;
    if (lane == 0) {
      enter(cell, point / kLanes, false);
      interpret();
    }
    // The selector holds all the free coordinates of the largest cell, so it identifies the point.
    steps += static_cast<double>(probe(lane, probes.fork(selectors_[lane])));
  }
  return steps / cubes;
}

}  // namespace dnfcount::dnf
