#include "dnf/engines/symbolic/cell_counter.hpp"

#include <bit>

#include "dnf/engines/first_test.hpp"
#include "gf2/bit_matrix.hpp"

namespace dnfcount::dnf {
namespace {

using core::kLanes;

/// How many variables or cubes a kernel takes between two polls.
constexpr std::size_t kStep = 1 << 12;

}  // namespace

KarpLubySpace::KarpLubySpace(const Task& task)
    : cubes(task.formula.cubes()),
      layout{task.formula.variables(), task.masses.thresholds() != nullptr ? 64U : 1U,
             task.masses.thresholds()},
      select(task.masses.lineup()),
      first_test(dnf::first_test(task.formula, task.masses.lineup())) {}

CellCounter::CellCounter(const KarpLubySpace& space, core::Context& context)
    : space_(space),
      kernels_(core::kernels<SymbolicKernels>(context.isa())),
      gray_(core::kernels<gf2::GrayKernels>(context.isa())),
      pacer_(context.watch()),
      columns_(space.layout.variables) {}

void CellCounter::interpret(const gf2::Cell& cell, std::uint64_t block) {
  for (std::size_t begin = 0; begin < columns_.size(); begin += kStep) {
    const std::size_t end = std::min(columns_.size(), begin + kStep);
    kernels_.hash_columns(cell, space_.sliced, block, space_.layout, begin, end, columns_.data());
    pacer_.step(4 * (end - begin));
  }
  gf2::block_words(cell, space_.selector(), block, gray_, selectors_.data());
  for (unsigned lane = 0; lane < kLanes; ++lane) {
    const Cube cube = space_.cubes[space_.select(selectors_[lane])];
    for (const Literal literal : cube) {
      gf2::set_bit(columns_[variable_of(literal)].words, lane, !is_negated(literal));
    }
    pacer_.step(cube.size());
  }
}

void CellCounter::count_coverage(std::size_t begin, std::size_t end) {
  const CubeList& cubes = space_.cubes;
  for (std::size_t at = begin; at < end; at += kStep) {
    const std::size_t count = std::min(kStep, end - at);
    kernels_.count_coverage(cubes.literals.data(), &cubes.starts[at], count, space_.first_test,
                            columns_.data(), planes_);
    pacer_.step(cubes.starts[at + count] - cubes.starts[at]);
  }
  coverage_.fill(0);
  for (unsigned k = 0; k < std::bit_width(end); ++k) {
    for (unsigned w = 0; w < core::kBlockWords; ++w) {
      for (std::uint64_t ones = planes_.planes[k].words[w]; ones != 0; ones &= ones - 1) {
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

double CellCounter::weigh(const gf2::Cell& cell, std::uint64_t block, core::Random probes) {
  constexpr std::size_t kWorthProbing =
      1 << 12;                      // below this many cubes, one probe for each lane costs as much as a pass
  constexpr double kProbeCost = 2;  // in bit-sliced cubes
  const std::size_t cubes = space_.cubes.size();
  const auto sum_over_lanes = [](auto term) {
    double sum = 0;
    for (unsigned lane = 0; lane < kLanes; ++lane) sum += term(lane);
    return sum;
  };
  const auto inverse_coverage = [&](unsigned lane) { return 1.0 / coverage_[lane]; };

  interpret(cell, block);
  planes_ = {};
  std::size_t counted = 0;
  if (cubes >= kWorthProbing) {
    counted = std::min(cubes / 16, kWorthProbing);
    count_coverage(0, counted);
    // A lane that satisfies k of these cubes takes about counted / k probes.
    const bool covered_twice = *std::min_element(coverage_.begin(), coverage_.end()) >= 2;
    if (covered_twice && kProbeCost * static_cast<double>(counted) * sum_over_lanes(inverse_coverage) <
                             static_cast<double>(cubes - counted)) {
      return sum_over_lanes(
                 [&](unsigned lane) { return static_cast<double>(probe(lane, probes.fork(lane))); }) /
             static_cast<double>(cubes);
    }
  }
  count_coverage(counted, cubes);
  return sum_over_lanes(inverse_coverage);
}

double CellCounter::bounded_weight(const gf2::Cell& cell, unsigned level, double limit, core::Random probes) {
  const auto cubes = static_cast<double>(space_.cubes.size());
  double steps = 0;
  for (std::uint64_t point = 0; point >> level == 0 && steps / cubes < limit; ++point) {
    const unsigned lane = point % kLanes;
    if (lane == 0) interpret(cell, point / kLanes);
    // The selector holds all the free coordinates of the largest cell, so it identifies the point.
    steps += static_cast<double>(probe(lane, probes.fork(selectors_[lane])));
  }
  return steps / cubes;
}

}  // namespace dnfcount::dnf
