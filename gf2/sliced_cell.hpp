#pragma once

#include <cstdint>

#include "core/block.hpp"
#include "core/inline.hpp"
#include "gf2/cell.hpp"
#include "gf2/gray_kernels.hpp"

namespace dnfcount::gf2 {

/// Reads a cell 512 points at a time. The low nine bits of y index the lanes, and the others take one Gray
/// step from block to block, so the first 2^k blocks are the cell of level 9 + k.
///
/// Across a block, a coordinate is then a Walsh pattern chosen by the low bits of its row, inverted if the
/// row is odd on the block's part of y. The pattern is the sum of two table entries.
struct SlicedCell {
  SlicedCell();

  /// The part of y that a block's points share.
  DNFCOUNT_INLINE static constexpr std::uint64_t block_code(std::uint64_t block) {
    return gray_code(block) << core::kLaneBits;
  }
  [[nodiscard]] DNFCOUNT_INLINE const core::Block& low_part(std::uint64_t row) const { return low[row % 32]; }
  [[nodiscard]] DNFCOUNT_INLINE const core::Block& high_part(std::uint64_t row, std::uint64_t code) const {
    return high[row / 32 % 16 + 16 * evaluate(row, code)];
  }

  core::Block low[32];
  core::Block high[32];
};

/// The 64 coordinates of `cell` from `first` on, as one word for each of the 512 points of `block`.
void block_words(const Cell& cell, std::uint64_t first, std::uint64_t block, const GrayKernels& kernels,
                 std::uint64_t* out);

}  // namespace dnfcount::gf2
