// One block of trials. It draws a column for each variable, forces each lane to satisfy its own cube, and
// scans the cubes in order. A lane that is still open when the scan reaches its own cube has succeeded.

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

}  // namespace
}  // namespace dnfcount::dnf

template <>
const dnfcount::dnf::SamplingKernels&
dnfcount::core::kernel_table<dnfcount::dnf::SamplingKernels, dnfcount::core::kIsa>() {
  static constexpr dnf::SamplingKernels kTable{dnf::sample};
  return kTable;
}
