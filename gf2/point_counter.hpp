#pragma once

#include <span>
#include <vector>

#include "core/watch.hpp"
#include "gf2/gray_kernels.hpp"
#include "gf2/word_spaces.hpp"

namespace dnfcount::gf2 {

/// Walks the points of spaces that lie in one slice, and counts the distinct ones inside the cache. Where
/// they are too many for that, it first deals them into up to 256 buckets. It keeps its tables between calls.
class PointCounter {
 public:
  /// A bitmap of up to half a megabyte stays in the second-level cache.
  static constexpr unsigned kBitmapDimension = 22;
  static constexpr unsigned kBucketBits = 8;

  PointCounter(core::Isa isa, core::Watch& watch) : gray_(core::kernels<GrayKernels>(isa)), pacer_(watch) {}

  /// Whether so many points, counting repeats, are better counted by bitmaps than by hash tables.
  static bool dense(std::uint64_t points, unsigned dimension) {
    return points >= (Word{1} << dimension) / 512;
  }

  /// The spaces have `points` in all, counting repeats. Unless they are dense in a slice of at most
  /// kBitmapDimension, a word of memory is needed for each, and there are fewer than 2^32.
  std::uint64_t count(std::span<const WordSpace> spaces, const Word* generators, unsigned dimension,
                      std::uint64_t points);

 private:
  template <class Take>
  void walk(std::span<const WordSpace> spaces, const Word* generators, Take take);
  template <class BucketOf>
  std::span<core::Buffer<Word>> deal(std::span<const WordSpace> spaces, const Word* generators, unsigned bits,
                                     std::uint64_t points, BucketOf bucket_of);
  void mark(std::span<const Word> points, unsigned dimension);
  std::uint64_t drain(unsigned dimension);
  std::uint64_t count_by_table(std::span<Word> all);

  const GrayKernels& gray_;
  core::Pacer pacer_;
  core::Buffer<Word> batch_;
  std::vector<core::Buffer<Word>> buckets_;
  core::Buffer<Word> bitmap_;  // zero between calls
  core::Buffer<std::uint32_t> table_;
  core::Buffer<Word> losers_;
};

}  // namespace dnfcount::gf2
