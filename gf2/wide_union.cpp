// The size of a union of affine spaces whose points are longer than a word. Each space is walked in Gray
// order, and its points go into a hash set that compares them whole, so the count is exact.

#include "gf2/affine_union.hpp"

#include <atomic>
#include <bit>
#include <cmath>

#include "core/random.hpp"

namespace dnfcount::gf2 {
namespace {

Word hash_of(std::span<const Word> point) {
  Word hash = 0;
  for (const Word word : point) hash = (std::rotl(hash, 29) ^ word) * 0x9e3779b97f4a7c15;
  return core::Random::mix(hash);
}

/// An open-addressed set of points of one length.
class PointSet {
 public:
  /// A point's share of the slots, at their emptiest.
  static constexpr double kSlotBytes = 32;

  PointSet(std::size_t words, std::size_t expected, core::Pacer& pacer)
      : words_(words), pacer_(pacer), slots_(std::bit_ceil(2 * expected + 2), PointSlot{}) {
    points_.reserve(expected * words);
  }

  void insert(std::span<const Word> point, Word hash) {
    PointSlot& slot = find(point, hash);
    if (slot.number != 0) return;
    points_.append(point);
    slot = {static_cast<std::uint32_t>(hash), static_cast<std::uint32_t>(++size_)};
    if (4 * size_ > 3 * slots_.size()) grow();
  }
  [[nodiscard]] std::size_t size() const { return size_; }

 private:
  struct PointSlot {
    std::uint32_t tag = 0;
    std::uint32_t number = 0;  ///< 1 for the first point, 0 for none
  };

  [[nodiscard]] std::span<const Word> point_of(const PointSlot& slot) const {
    return {&points_[(slot.number - 1) * words_], words_};
  }

  PointSlot& find(std::span<const Word> point, Word hash) {
    for (std::size_t at = static_cast<std::uint32_t>(hash);; ++at) {
      PointSlot& slot = slots_[at & (slots_.size() - 1)];
      if (slot.number == 0) return slot;
      const bool same_tag = slot.tag == static_cast<std::uint32_t>(hash);
      if (same_tag && std::equal(point.begin(), point.end(), point_of(slot).begin())) return slot;
    }
  }

  void grow() {
    const core::Buffer<PointSlot> old =
        std::exchange(slots_, core::Buffer<PointSlot>(2 * slots_.size(), PointSlot{}));
    for (const PointSlot& slot : old) {
      if (slot.number != 0) find(point_of(slot), slot.tag) = slot;
      pacer_.step(8);
    }
  }

  std::size_t words_;
  core::Pacer& pacer_;
  std::size_t size_ = 0;
  core::Buffer<PointSlot> slots_;
  core::Buffer<Word> points_;
};

}  // namespace

void enumerate(const AffineSpace& space, core::Isa isa, const PointBatch& take) {
  constexpr std::size_t kBatchWords = 2048;  // stays in the first-level cache
  const std::size_t stride = std::max<std::size_t>(space.offset.words().size(), core::kBlockWords);
  core::Buffer<Word> point(stride, 0);
  core::Buffer<Word> generators(space.dimension() * stride, 0);
  std::copy(space.offset.words().begin(), space.offset.words().end(), point.begin());
  for (std::size_t r = 0; r < space.dimension(); ++r) {
    std::copy(space.basis.row(r).begin(), space.basis.row(r).end(), &generators[r * stride]);
  }
  take(point, stride);
  core::Buffer<Word> batch;
  for (std::uint64_t index = 1, end = std::uint64_t{1} << space.dimension(); index < end;) {
    const std::size_t count = std::min<std::uint64_t>(end - index, kBatchWords / stride + 1);
    batch.resize(count * stride);
    core::kernels<GrayKernels>(isa).walk_rows(point.data(), generators.data(), stride, index, count,
                                              batch.data());
    take(batch, stride);
    index += count;
  }
}

std::uint64_t count_wide_union(std::span<const AffineSpace> spaces, double memory, core::Context& context) {
  constexpr double kLargestPass = 512 << 20;  // keeps a pass well inside PointSet's 32-bit numbers
  if (spaces.empty()) return 0;
  const std::size_t words = std::max<std::size_t>(words_for(spaces.front().offset.size()), 1);
  double points = 0;
  for (const AffineSpace& space : spaces) points += std::ldexp(1.0, static_cast<int>(space.dimension()));
  const unsigned workers = context.workers_for(50 * points);
  const double bytes = points * (static_cast<double>(words * sizeof(Word)) + PointSet::kSlotBytes);
  const double rounds = std::ceil(bytes / std::min(memory, kLargestPass * workers));
  const auto passes = static_cast<std::uint64_t>(std::min(rounds, 0x1p40)) * workers;

  std::atomic<std::uint64_t> total = 0;
  context.parallel(passes, workers, [&](std::size_t pass, unsigned) {
    core::Pacer pacer(context.watch());
    PointSet set(words, static_cast<std::size_t>(1.01 * points / static_cast<double>(passes)), pacer);
    const PointBatch insert = [&, words, passes, pass](std::span<const Word> batch, std::size_t stride) {
      for (std::size_t at = 0; at < batch.size(); at += stride) {
        const Word hash = hash_of(batch.subspan(at, words));
        if (static_cast<__uint128_t>(hash) * passes >> 64 == pass) {
          set.insert(batch.subspan(at, words), hash);
        }
      }
      pacer.step(2 * batch.size());
    };
    for (const AffineSpace& space : spaces) enumerate(space, context.isa(), insert);
    total += set.size();
  });
  return total;
}

}  // namespace dnfcount::gf2
