// Counting distinct points inside the cache. Where they are dense, each sets its bit in a bitmap. Where they
// are sparse, they are dealt into buckets by hash, and each bucket's repeats are found in a small table.

#include "gf2/point_counter.hpp"

#include <array>
#include <bit>

namespace dnfcount::gf2 {
namespace {

constexpr unsigned kBatchDimension = 9;
constexpr std::size_t kBatchPoints = std::size_t{1} << kBatchDimension;

}  // namespace

/// Hands the points to `take` in batches of fewer than 2 * kBatchPoints.
template <class Take>
void PointCounter::walk(std::span<const WordSpace> spaces, const Word* generators, Take take) {
  batch_.resize(2 * kBatchPoints + 4);
  Word* const begin = batch_.data();
  Word* end = begin;
  for (std::size_t i = 0; i < spaces.size(); ++i) {
    prefetch_generators(spaces, i, generators);
    const WordSpace& space = spaces[i];
    // A large space is walked a batch at a time, with a Gray step in its leading generators in between.
    const unsigned inner = std::min(space.dimension, kBatchDimension);
    const unsigned outer = space.dimension - inner;
    const Word* leading = generators + space.first;
    const Word* own = leading + outer;
    for (Word offset = space.offset, step = 1;; offset ^= leading[std::countr_zero(step++)]) {
      if (inner < 3) {  // small dimensions come in no order, so all are written as if they were 2
        const std::array<Word, 4> four = {offset, offset ^ own[0], offset ^ own[1], offset ^ own[0] ^ own[1]};
        std::copy(four.begin(), four.end(), end);
      } else {
        gray_.walk_words(offset, own, inner, end);
      }
      end += std::size_t{1} << inner;
      if (end >= begin + kBatchPoints) {
        take({begin, std::exchange(end, begin)});
        pacer_.step(kBatchPoints);
      }
      if (step >> outer != 0) break;
    }
  }
  take({begin, end});
}

template <class BucketOf>
std::span<core::Buffer<Word>> PointCounter::deal(std::span<const WordSpace> spaces, const Word* generators,
                                                 unsigned bits, std::uint64_t points, BucketOf bucket_of) {
  const std::size_t count = std::size_t{1} << bits;
  if (buckets_.size() < count) buckets_.resize(count);
  struct Cursor {
    Word* next;
    Word* end;
  };
  std::array<Cursor, 1 << kBucketBits> cursors{};
  const auto make_room = [&](std::size_t b, std::size_t used, std::size_t room) {
    buckets_[b].resize(used);
    buckets_[b].resize(used + room);
    cursors[b] = {buckets_[b].begin() + used, buckets_[b].end()};
  };
  for (std::size_t b = 0; b < count; ++b) make_room(b, 0, (points + points / 8) / count + 16);
  walk(spaces, generators, [&](std::span<const Word> batch) {
    for (const Word point : batch) {
      const std::size_t b = bucket_of(point);
      if (cursors[b].next == cursors[b].end) [[unlikely]]
        make_room(b, buckets_[b].size(), buckets_[b].size() / 2);
      __builtin_prefetch(cursors[b].next + 16, 1);  // the hardware cannot follow so many streams
      *cursors[b].next++ = point;
    }
  });
  for (std::size_t b = 0; b < count; ++b) buckets_[b].resize(cursors[b].next - buckets_[b].begin());
  return {buckets_.data(), count};
}

void PointCounter::mark(std::span<const Word> points, unsigned dimension) {
  const Word mask = (Word{1} << dimension) - 1;
  if (bitmap_.size() < padded(words_for(mask + 1))) bitmap_.assign(padded(words_for(mask + 1)), 0);
  Word* bitmap = bitmap_.data();
#pragma GCC unroll 4
  for (const Word point : points) bitmap[(point & mask) / kWordBits] |= Word{1} << (point & mask) % kWordBits;
}

std::uint64_t PointCounter::drain(unsigned dimension) {
  return gray_.drain(bitmap_.data(), padded(words_for(Word{1} << dimension)));
}

// Every point writes its index to its slot, and the last writer stays. That one is counted, its copies are
// dropped, and the points that lost to another try again with a new hash. Nothing branches on the data, and
// the table needs no clearing, since only slots just written are read.
std::uint64_t PointCounter::count_by_table(std::span<Word> all) {
  std::size_t size = all.size();
  table_.resize(std::max(table_.size(), 4 * std::bit_ceil(size)));
  losers_.resize(size);
  std::uint32_t* table = table_.data();
  Word* points = all.data();
  Word* losers = losers_.data();
  std::uint64_t distinct = 0;
  for (core::Random multipliers(0); size > 0; std::swap(points, losers)) {
    const Word multiplier = multipliers() | 1;
    const int shift = std::countl_zero(4 * std::bit_ceil(size) - 1);
    for (std::size_t i = 0; i < size; ++i) {
      table[points[i] * multiplier >> shift] = static_cast<std::uint32_t>(i);
    }
    // In stretches, so that no load waits for the address of a store that itself waits for a load.
    constexpr std::size_t kStretch = 256;
    std::size_t lost = 0;
    for (std::size_t begin = 0; begin < size; begin += kStretch) {
      const std::size_t length = std::min(kStretch, size - begin);
      std::array<std::uint8_t, kStretch> has_lost;
      for (std::size_t i = 0; i < length; ++i) {
        const std::size_t winner = table[points[begin + i] * multiplier >> shift];
        distinct += winner == begin + i ? 1 : 0;
        has_lost[i] = points[winner] != points[begin + i] ? 1 : 0;
      }
      for (std::size_t i = 0; i < length; ++i) {
        losers[lost] = points[begin + i];
        lost += has_lost[i];
      }
    }
    pacer_.step(size);
    size = lost;
  }
  return distinct;
}

std::uint64_t PointCounter::count(std::span<const WordSpace> spaces, const Word* generators,
                                  unsigned dimension, std::uint64_t points) {
  const bool is_dense = dense(points, dimension);
  if (is_dense && dimension <= kBitmapDimension) {
    walk(spaces, generators, [&](std::span<const Word> batch) { mark(batch, dimension); });
    return drain(dimension);
  }
  std::uint64_t distinct = 0;
  if (is_dense && dimension <= kBitmapDimension + kBucketBits) {
    const unsigned bits = std::min(dimension - (kBitmapDimension - 2), kBucketBits);
    const unsigned rest = dimension - bits;
    const Word mask = (Word{1} << bits) - 1;
    for (const auto& bucket :
         deal(spaces, generators, bits, points, [=](Word point) { return point >> rest & mask; })) {
      mark(bucket, rest);
      distinct += drain(rest);
      pacer_.step(bucket.size());
    }
    return distinct;
  }
  constexpr std::uint64_t kTablePoints = 1 << 13;
  const unsigned bits = std::clamp<unsigned>(std::bit_width(points / kTablePoints), 1, kBucketBits);
  const auto by_hash = [bits](Word point) { return point * 0x9e3779b97f4a7c15 >> (kWordBits - bits); };
  for (auto& bucket : deal(spaces, generators, bits, points, by_hash)) distinct += count_by_table(bucket);
  return distinct;
}

}  // namespace dnfcount::gf2
