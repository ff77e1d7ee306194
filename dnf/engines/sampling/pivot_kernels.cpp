// One block of the trials of pivot_trials.cpp. The lanes may serve hundreds of literals. Each claim scans
// only its own literal's cubes, and then one scan of the formula serves them all.

#include "dnf/engines/sampling/pivot_kernels.hpp"

#include "dnf/engines/sampling/block_scan.hpp"

namespace dnfcount::dnf {
namespace {

template <class Columns>
__attribute__((flatten, noinline)) SampleWork run_pivots(const SampleBlock& block, const Claim* claims,
                                                         std::size_t count, std::uint32_t head,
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
  scan.failing(block.segments, head, candidates).store(hits);
  return scan.work();
}

SampleWork pivot(const SampleBlock& block, const Claim* claims, std::size_t count, std::uint32_t head,
                 core::Random random, Block& hits) {
  if (block.slots == nullptr) return run_pivots<EagerColumns>(block, claims, count, head, random, hits);
  if (block.thresholds == nullptr)
    return run_pivots<LazyColumns<true>>(block, claims, count, head, random, hits);
  return run_pivots<LazyColumns<false>>(block, claims, count, head, random, hits);
}

}  // namespace
}  // namespace dnfcount::dnf

template <>
const dnfcount::dnf::PivotKernels&
dnfcount::core::kernel_table<dnfcount::dnf::PivotKernels, dnfcount::core::kIsa>() {
  static constexpr dnf::PivotKernels kTable{dnf::pivot};
  return kTable;
}
