#pragma once

#include <span>

#include "core/watch.hpp"
#include "gf2/gray_kernels.hpp"
#include "gf2/word_spaces.hpp"

namespace dnfcount::gf2 {

/// Counts the distinct points of spaces that lie in one small slice. It keeps its tables between calls.
class PointCounter {
 public:
  /// A bitmap of a megabyte, and a table of a quarter of that, stay in the second-level cache.
  static constexpr unsigned kBitmapDimension = 23;
  static constexpr std::size_t kTablePoints = 1 << 15;

  PointCounter(core::Isa isa, core::Watch& watch) : gray_(core::kernels<GrayKernels>(isa)), pacer_(watch) {}

  /// For a slice of at most kBitmapDimension dimensions.
  std::uint64_t by_bitmap(std::span<const WordSpace> spaces, const Word* generators, unsigned dimension);
  /// For spaces with at most kTablePoints points in all, counting repeats.
  std::uint64_t by_table(std::span<const WordSpace> spaces, const Word* generators);

 private:
  Word* walk(const WordSpace& space, const Word* generators, Word* out) const;
  void mark(const Word* end, Word mask);

  const GrayKernels& gray_;
  core::Pacer pacer_;
  core::Buffer<Word> points_;
  core::Buffer<Word> bitmap_;  // zero between calls
  core::Buffer<std::uint16_t> table_;
};

}  // namespace dnfcount::gf2
