// The size of a union of affine spaces. The spaces overlap, so their points have to be listed and told apart,
// and there may be billions. Fixing the highest bit cuts each space in half, or sends it whole to one side,
// and points on different sides differ. So the spaces are halved until each part's points fit the cache, and
// the parts' counts add.
//
// Counting distinct points inside the cache. Where they are dense, each sets its bit in a bitmap. Where they
// are sparse, they are dealt into buckets by hash, and each bucket's repeats are found in a small table.

#include "gf2/affine_union.hpp"

#include <array>
#include <atomic>
#include <bit>
#include <cmath>
#include <span>
#include <vector>

namespace dnfcount::gf2 {
namespace {

constexpr unsigned kBatchDimension = 9;
constexpr std::size_t kBatchPoints = std::size_t{1} << kBatchDimension;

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
                      std::uint64_t points) {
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

 private:
  /// Hands the points to `take` in batches of fewer than 2 * kBatchPoints.
  template <class Take>
  void walk(std::span<const WordSpace> spaces, const Word* generators, Take take) {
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
          const std::array<Word, 4> four = {offset, offset ^ own[0], offset ^ own[1],
                                            offset ^ own[0] ^ own[1]};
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
  std::span<core::Buffer<Word>> deal(std::span<const WordSpace> spaces, const Word* generators, unsigned bits,
                                     std::uint64_t points, BucketOf bucket_of) {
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

  void mark(std::span<const Word> points, unsigned dimension) {
    const Word mask = (Word{1} << dimension) - 1;
    if (bitmap_.size() < padded(words_for(mask + 1))) bitmap_.assign(padded(words_for(mask + 1)), 0);
    Word* bitmap = bitmap_.data();
#pragma GCC unroll 4
    for (const Word point : points)
      bitmap[(point & mask) / kWordBits] |= Word{1} << (point & mask) % kWordBits;
  }

  std::uint64_t drain(unsigned dimension) {
    return gray_.drain(bitmap_.data(), padded(words_for(Word{1} << dimension)));
  }

  // Every point writes its index to its slot, and the last writer stays. That one is counted, its copies are
  // dropped, and the points that lost to another try again with a new hash. Nothing branches on the data, and
  // the table needs no clearing, since only slots just written are read.
  std::uint64_t count_by_table(std::span<Word> all) {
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

  const GrayKernels& gray_;
  core::Pacer pacer_;
  core::Buffer<Word> batch_;
  std::vector<core::Buffer<Word>> buckets_;
  core::Buffer<Word> bitmap_;  // zero between calls
  core::Buffer<std::uint32_t> table_;
  core::Buffer<Word> losers_;
};

/// Spaces inside one slice.
struct Part {
  WordSpace* spaces;
  std::size_t size = 0;
  std::uint64_t points = 0;  ///< counting repeats; exact below 2^32
  std::uint32_t largest = 0;

  /// Appends `space` if `keep` is 1. There must be room for it either way.
  void add_if(Word keep, const WordSpace& space) {
    spaces[size] = space;
    size += keep;
    points += keep << std::min(space.dimension, 32U);
    largest = std::max(largest, space.dimension & -static_cast<std::uint32_t>(keep));
  }
};

/// If `space` spans the highest bit of its slice, `top`, takes the generator that does so from it. Else gives
/// 0.
Word take_generator(WordSpace& space, const Word* generators, unsigned top) {
  const Word leading = generators[space.first];
  const auto spans = static_cast<std::uint32_t>(leading >> top) & (space.dimension != 0 ? 1U : 0U);
  space.dimension -= spans;
  space.first = space.dimension != 0 ? space.first + spans : 0;  // a point need not fetch anything
  return leading & -Word{spans};
}

}  // namespace

class WordUnion::Worker {
 public:
  explicit Worker(core::Context& context)
      : watch_(context.watch()), pacer_(watch_), counter_(context.isa(), watch_) {}

  std::uint64_t count(const WordSpaces& all, Slice slice, double progress) {
    generators_ = all.generators.data();
    lists_.back().resize(all.spaces.size() + 1);
    Part part{lists_.back().data()};
    for (WordSpace space : all.spaces) {
      Word stray = (space.offset ^ slice.prefix) >> slice.dimension << slice.dimension;
      for (; space.dimension > 0 && generators_[space.first] >> slice.dimension != 0;
           ++space.first, --space.dimension) {
        const Word generator = generators_[space.first];
        const Word change = (stray & std::bit_floor(generator)) != 0 ? generator : 0;
        space.offset ^= change;
        stray ^= change;
      }
      part.add_if(stray >> slice.dimension == 0 ? 1 : 0, space);
      pacer_.step(4);
    }
    return descend(part, slice.dimension, progress);
  }

 private:
  // The recursion is at most 63 deep.
  std::uint64_t descend(const Part& part, unsigned dimension, double progress) {  // NOLINT(misc-no-recursion)
    const std::optional<std::uint64_t> counted = count_directly(part, dimension);
    if (counted) {
      watch_.advance(progress);
      return *counted;
    }
    const unsigned top = dimension - 1;
    lists_[top].resize(part.size + 1);
    Part low{part.spaces};  // overwrites what has been read
    Part high{lists_[top].data()};
    const Word* generators = generators_;
    const std::span<const WordSpace> list(part.spaces, part.size);
    for (std::size_t begin = 0; begin < part.size; begin += kPollSpaces) {
      for (std::size_t i = begin, end = std::min(part.size, begin + kPollSpaces); i < end; ++i) {
        prefetch_generators(list, i, generators);
        WordSpace space = list[i];
        const Word generator = take_generator(space, generators, top);
        space.offset ^= generator & -(space.offset >> top & 1);
        low.add_if(~space.offset >> top & 1, space);
        space.offset ^= generator;
        high.add_if(space.offset >> top & 1, space);
      }
      pacer_.step(std::min(part.size, kPollSpaces));
    }
    return descend(Part(low), top, progress / 2) + descend(Part(high), top, progress / 2);
  }

  std::optional<std::uint64_t> count_directly(const Part& part, unsigned dimension) {
    // Up to here a bitmap fits the first-level cache. Halving further pays only while spaces are large.
    constexpr unsigned kSmallBitmap = 18;
    constexpr std::uint64_t kLargeSpace = 128;
    if (part.size == 0) return 0;
    if (part.size == 1 || part.largest == dimension) return std::uint64_t{1} << part.largest;
    const bool in_bitmap =
        dimension <= PointCounter::kBitmapDimension && PointCounter::dense(part.points, dimension);
    const bool ready = in_bitmap
                           ? dimension <= kSmallBitmap || part.points < kLargeSpace * part.size
                           : part.points <= std::clamp(kPointsPerSpace * part.size, kFewPoints, kMostPoints);
    if (!ready) return std::nullopt;
    return counter_.count({part.spaces, part.size}, generators_, dimension, part.points);
  }

  static constexpr std::size_t kPollSpaces = 1 << 16;

  core::Watch& watch_;
  core::Pacer pacer_;
  PointCounter counter_;
  const Word* generators_ = nullptr;
  std::array<core::Buffer<WordSpace>, kWordUnknowns + 1> lists_;  // by dimension
};

WordUnion::WordUnion(core::Context& context, unsigned workers) : context_(context), workers_(workers) {}

WordUnion::~WordUnion() = default;

std::uint64_t WordUnion::count(const WordSpaces& spaces, Slice slice, double progress) {
  // A sample of the spaces tells how much work there is.
  const std::size_t step = spaces.spaces.size() / 1024 + 1;
  double points = 0;
  for (std::size_t i = 0; i < spaces.spaces.size(); i += step) {
    const WordSpace& space = spaces.spaces[i];
    const Word* own = &spaces.generators[space.first];
    const auto inside =
        std::count_if(own, own + space.dimension, [&](Word g) { return g >> slice.dimension == 0; });
    points += std::ldexp(static_cast<double>(step), static_cast<int>(inside));
  }
  const unsigned workers = std::min<unsigned>(context_.workers_for(2 * points), workers_.size());
  // Each task reads every space, so tasks beyond one a thread must have many points for each space.
  const double affordable = points / (16 * static_cast<double>(spaces.spaces.size() + 1));
  const auto wanted = static_cast<unsigned>(std::clamp<double>(affordable, workers, 4 * workers));
  const unsigned split = workers == 1 ? 0 : std::min<unsigned>(std::bit_width(wanted - 1), slice.dimension);
  const unsigned dimension = slice.dimension - split;
  std::atomic<std::uint64_t> total = 0;
  context_.parallel(std::size_t{1} << split, workers, [&](std::size_t task, unsigned worker) {
    if (!workers_[worker]) workers_[worker] = std::make_unique<Worker>(context_);
    total += workers_[worker]->count(spaces, {slice.prefix | Word{task} << dimension, dimension},
                                     std::ldexp(progress, -static_cast<int>(split)));
  });
  return total;
}

}  // namespace dnfcount::gf2
