// One block of trials. It draws a column for each variable, forces each lane to satisfy its own cube, and
// scans the cubes in order. A lane survives if it satisfies no cube before its own.

#include "dnf/engines/sampling/sampling_kernels.hpp"

#include "dnf/engines/sampling/block_scan.hpp"

namespace dnfcount::dnf {
namespace {

// Flattened, so that the generators' state stays in registers.
template <class Columns>
__attribute__((flatten, noinline)) SampleWork run_trials(const SampleBlock& block, core::Random random,
                                                         Block& survivors) {
  BlockScan<Columns> scan(block, random);
  scan.force();
  scan.survivors(block.segments, block.runs, Lanes(kEveryLane)).store(survivors);
  return scan.work();
}

SampleWork sample(const SampleBlock& block, core::Random random, Block& survivors) {
  if (block.slots == nullptr) return run_trials<EagerColumns>(block, random, survivors);
  if (block.thresholds == nullptr) return run_trials<LazyColumns<true>>(block, random, survivors);
  return run_trials<LazyColumns<false>>(block, random, survivors);
}

// One block of the trials of pivot_trials.cpp. The lanes may serve hundreds of literals. Each claim scans
// only its own literal's cubes, and then one scan of the formula serves them all.
template <class Columns>
__attribute__((flatten, noinline)) SampleWork run_pivots(const SampleBlock& block, const Claim* claims,
                                                         std::size_t count, std::uint32_t heavy,
                                                         core::Random random, Block& hits) {
  BlockScan<Columns> scan(block, random);
  scan.force();
  Lanes before(0);
  Lanes candidates(0);
  for (const Claim* claim = claims; claim != claims + count; ++claim) {
    const Lanes own = lanes_below(claim->end_lane) ^ before;
    before |= own;
    const Lanes first = scan.survivors(&claim->own, block.runs + claim->first_run, own);
    scan.flip(variable_of(claim->literal), own);
    candidates |= scan.failing(&claim->opposite, claim->opposite.end, claim->direct ? own ^ first : first);
  }
  scan.failing(block.segments, heavy, candidates).store(hits);
  return scan.work();
}

SampleWork pivot(const SampleBlock& block, const Claim* claims, std::size_t count, std::uint32_t heavy,
                 core::Random random, Block& hits) {
  if (block.slots == nullptr) return run_pivots<EagerColumns>(block, claims, count, heavy, random, hits);
  if (block.thresholds == nullptr)
    return run_pivots<LazyColumns<true>>(block, claims, count, heavy, random, hits);
  return run_pivots<LazyColumns<false>>(block, claims, count, heavy, random, hits);
}

}  // namespace
}  // namespace dnfcount::dnf

template <>
const dnfcount::dnf::SamplingKernels&
dnfcount::core::kernel_table<dnfcount::dnf::SamplingKernels, dnfcount::core::kIsa>() {
  static constexpr dnf::SamplingKernels kTable{dnf::sample, dnf::pivot};
  return kTable;
}
