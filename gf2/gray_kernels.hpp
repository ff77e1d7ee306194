#pragma once

#include <cstddef>
#include <cstdint>

#include "core/inline.hpp"

namespace dnfcount::gf2 {

DNFCOUNT_INLINE constexpr std::uint64_t gray_code(std::uint64_t index) { return index ^ index >> 1; }

/// Which generators make up point `index` of GrayKernels::walk_words. The first three run through a block's
/// eight words, and the others take one Gray step from block to block.
constexpr std::uint64_t word_walk_code(std::uint64_t index) {
  return (index & 7) | gray_code(index >> 3) << 3;
}

struct GrayKernels {
  /// Writes all 2^`dimension` points of a space of single words. `dimension` is at least 3.
  void (*walk_words)(std::uint64_t offset, const std::uint64_t* generators, unsigned dimension,
                     std::uint64_t* out);
  /// The paper's enumNextREX, `count` times: writes points `first` onwards of a space whose points are
  /// `stride` words, a whole number of blocks. `point` holds the point before `first`, which is at least 1,
  /// and is advanced.
  void (*walk_rows)(std::uint64_t* point, const std::uint64_t* generators, std::size_t stride,
                    std::uint64_t first, std::size_t count, std::uint64_t* out);
  /// Counts the points that a walk has marked in a bitmap of whole blocks, and clears it.
  std::uint64_t (*drain)(std::uint64_t* bitmap, std::size_t words);
};

}  // namespace dnfcount::gf2
