#pragma once

#include <vector>

#include "core/buffer.hpp"
#include "dnf/engines/sampling/sampling_kernels.hpp"

namespace dnfcount::dnf {

/// What one thread needs to run blocks of trials on flat cubes. It has cache lines of its own.
class alignas(128) BlockMemory {
 public:
  /// Whether columns may be drawn on demand. With few variables, drawing all of them costs little beside the
  /// rest of a block.
  static bool can_be_lazy(std::uint32_t variables) { return variables > 128; }
  static double bytes(std::uint32_t variables) {
    return (static_cast<double>(variables) + kSpareColumns) * (sizeof(core::Block) + sizeof(std::uint32_t));
  }

  /// For the caller to fill in before prepare.
  std::vector<Run>& runs() { return runs_; }

  SampleBlock prepare(const Segment* segments, std::uint32_t first_test, const std::uint64_t* thresholds,
                      std::uint32_t variables, bool lazy, core::Watch& watch) {
    columns_.resize(std::size_t{variables} + kSpareColumns);
    if (lazy && (slots_.empty() || last_slot_ >= ~variables)) {
      slots_.assign(variables, 0);
      last_slot_ = 0;
    }
    return {segments,
            first_test,
            runs_.data(),
            thresholds,
            variables,
            columns_.data(),
            lazy ? slots_.data() : nullptr,
            last_slot_,
            &watch};
  }
  /// Follows the kernel.
  void finish(const SampleBlock& block, const SampleWork& work) {
    if (block.slots != nullptr) last_slot_ += static_cast<std::uint32_t>(work.variables);
  }
  /// A variable's column after the kernel has run on `block`, or null if it was never looked at.
  static const core::Block* column(const SampleBlock& block, Variable variable) {
    if (block.slots == nullptr) return &block.columns[variable];
    return block.slots[variable] > block.last_slot ? &block.columns[block.slots[variable] - block.last_slot]
                                                   : nullptr;
  }

 private:
  core::Buffer<core::Block> columns_;
  core::Buffer<std::uint32_t> slots_;
  std::uint32_t last_slot_ = 0;
  std::vector<Run> runs_;
};

inline SampleWork operator+(const SampleWork& a, const SampleWork& b) {
  return {a.cubes + b.cubes, a.literals + b.literals, a.variables + b.variables};
}

}  // namespace dnfcount::dnf
