// The throughput of each kernel on each instruction set, and of M4RI's row reduction beside ours.

#include <benchmark/benchmark.h>
#include <m4ri/m4ri.h>

#include <memory>

#include "core/random.hpp"
#include "core/text.hpp"
#include "dnf/engines/symbolic/symbolic_kernels.hpp"
#include "dnf/formula/cube_list.hpp"
#include "dnf/io/scan_kernels.hpp"
#include "gf2/affine_union.hpp"
#include "gf2/echelon.hpp"

namespace dnfcount::perf {
namespace {

using benchmark::State;
using core::Isa;
using gf2::Word;

gf2::BitMatrix random_matrix(std::size_t rows, std::size_t columns, core::Random random) {
  gf2::BitMatrix matrix(rows, columns);
  for (std::size_t r = 0; r < rows; ++r) {
    std::generate_n(matrix.row(r).begin(), columns / gf2::kWordBits, std::ref(random));
  }
  return matrix;
}

/// Enough different matrices that the branch predictor cannot learn them.
std::vector<gf2::BitMatrix> random_squares(std::size_t size) {
  std::vector<gf2::BitMatrix> matrices(std::max<std::size_t>(65536 / size, 1));
  for (std::size_t i = 0; i < matrices.size(); ++i) matrices[i] = random_matrix(size, size, core::Random(i));
  return matrices;
}

// Both row reductions copy a fresh matrix in, and bring it to reduced row echelon form.
void reduce(State& state, Isa isa) {
  const std::vector<gf2::BitMatrix> matrices = random_squares(state.range());
  gf2::BitMatrix work = matrices[0];
  core::Watch watch;
  for (std::size_t i = 0; state.KeepRunning(); ++i) {
    std::copy_n(matrices[i % matrices.size()].row(0).data(), work.rows() * work.stride(), work.data());
    benchmark::DoNotOptimize(gf2::reduce(work, isa, watch));
  }
  state.SetItemsProcessed(state.iterations());
}

void reduce_with_m4ri(State& state) {
  const std::vector<gf2::BitMatrix> matrices = random_squares(state.range());
  const auto size = static_cast<rci_t>(state.range());
  const std::unique_ptr<mzd_t, decltype(&mzd_free)> work(mzd_init(size, size), mzd_free);
  for (std::size_t i = 0; state.KeepRunning(); ++i) {
    const gf2::BitMatrix& matrix = matrices[i % matrices.size()];
    for (rci_t r = 0; r < size; ++r) std::copy_n(matrix.row(r).data(), work->width, mzd_row(work.get(), r));
    benchmark::DoNotOptimize(mzd_echelonize(work.get(), 1));
  }
  state.SetItemsProcessed(state.iterations());
}

/// Systems of 24 equations in 32 unknowns.
void solve_systems(State& state, Isa isa) {
  constexpr std::int64_t kSystems = 1024;
  core::Random random(1);
  gf2::WordSpaces spaces;
  gf2::WordSolver solver(32, isa, spaces);
  while (state.KeepRunning()) {
    spaces.clear();
    for (std::int64_t i = 0; i < kSystems; ++i) {
      solver.add(24, [&](std::size_t) { return random() & (0xffffffff | gf2::kConstantBit); });
    }
  }
  state.SetItemsProcessed(state.iterations() * kSystems);
}

void gray_words(State& state, Isa isa) {
  constexpr unsigned kDimension = 11;
  gf2::BitMatrix generators = random_matrix(kDimension, gf2::kWordBits, core::Random(1));
  core::Buffer<Word> points(1 << kDimension);
  while (state.KeepRunning()) {
    core::kernels<gf2::GrayKernels>(isa).walk_words(1, generators.data(), kDimension, points.data());
    benchmark::ClobberMemory();
  }
  state.SetItemsProcessed(state.iterations() << kDimension);
}

/// Points of 512 bits.
void gray_rows(State& state, Isa isa) {
  constexpr unsigned kDimension = 16;
  const gf2::AffineSpace space{gf2::BitVector(core::kLanes),
                               random_matrix(kDimension, core::kLanes, core::Random(1))};
  while (state.KeepRunning()) {
    gf2::enumerate(space, isa, [](std::span<const gf2::Word>, std::size_t) { benchmark::ClobberMemory(); });
  }
  state.SetItemsProcessed(state.iterations() << kDimension);
}

/// Cubes of 12 literals over 500 variables. An item is one cube against one assignment.
void evaluate_cubes(State& state, Isa isa) {
  constexpr std::int64_t kCubes = 4096;
  constexpr std::size_t kWidth = 12;
  constexpr std::size_t kVariables = 500;
  core::Random random(1);
  core::Buffer<core::Block> columns(kVariables);
  for (core::Block& column : columns) std::generate_n(column.words, core::kBlockWords, std::ref(random));
  dnf::CubeList cubes;
  while (cubes.size() < kCubes) {
    for (std::size_t k = 0; k < kWidth; ++k) cubes.literals.push_back(random.below(2 * kVariables));
    cubes.end_cube();
  }
  const dnf::HashedBlock block{gf2::Cell(random), nullptr, 0, {}, columns.data(), nullptr};
  while (state.KeepRunning()) {
    dnf::CoverageCounts counts{};
    core::kernels<dnf::SymbolicKernels>(isa).count_coverage(
        {cubes.literals.data(), cubes.starts.data(), kCubes, kWidth, false}, block, counts);
    benchmark::DoNotOptimize(counts);
  }
  state.SetItemsProcessed(state.iterations() * kCubes * core::kLanes);
}

/// An item is a byte of text with literals of up to five digits.
void scan_text(State& state, Isa isa) {
  constexpr std::size_t kRun = 4096;
  constexpr std::size_t kRuns = 64;
  core::Random random(1);
  std::string text(dnf::kScanMargin, ' ');
  for (std::size_t run = 1; run <= kRuns; ++run) {
    while (text.size() + 8 < dnf::kScanMargin + run * kRun) {
      text += core::text(random.below(2) == 0 ? "-" : "", 1 + random.below(99999), " ");
    }
    text.resize(dnf::kScanMargin + run * kRun, ' ');
  }
  text.append(dnf::kScanMargin, ' ');
  core::Buffer<dnf::Code> codes(kRun);
  for (std::size_t i = 0; state.KeepRunning(); ++i) {
    benchmark::DoNotOptimize(core::kernels<dnf::ScanKernels>(isa).scan(
        &text[dnf::kScanMargin + i % kRuns * kRun], kRun, 99999, codes.data()));
  }
  state.SetItemsProcessed(state.iterations() * static_cast<std::int64_t>(kRun));
}

void register_all() {
  benchmark::RegisterBenchmark("reduce/m4ri", reduce_with_m4ri)->Arg(64)->Arg(512);
  for (const Isa isa : core::available_isas()) {
    const auto add = [isa](std::string_view kernel, void (*run)(State&, Isa)) {
      return benchmark::RegisterBenchmark(core::text(kernel, "/", name(isa)).c_str(), run, isa);
    };
    add("reduce", reduce)->Arg(64)->Arg(512);
    add("solve_systems", solve_systems);
    add("gray_words", gray_words);
    add("gray_rows", gray_rows);
    add("evaluate_cubes", evaluate_cubes);
    add("scan_text", scan_text);
  }
}

}  // namespace
}  // namespace dnfcount::perf

int main(int argc, char** argv) {
  benchmark::Initialize(&argc, argv);
  if (benchmark::ReportUnrecognizedArguments(argc, argv)) return 2;
  dnfcount::perf::register_all();
  benchmark::RunSpecifiedBenchmarks();
  benchmark::Shutdown();
}
