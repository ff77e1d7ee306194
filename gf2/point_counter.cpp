#include "gf2/point_counter.hpp"

#include <bit>

namespace dnfcount::gf2 {
namespace {

constexpr unsigned kBatchDimension = 9;
constexpr std::size_t kBatchPoints = std::size_t{1} << kBatchDimension;
constexpr std::size_t kOverwrite = 4;

}  // namespace

/// Writes the points of `space` and returns their end. It may write up to kOverwrite words in any case: small
/// dimensions come in no order, and a branch on them would cost more.
inline Word* PointCounter::walk(const WordSpace& space, const Word* generators, Word* out) const {
  const Word* own = generators + space.first;
  if (space.dimension < 3) {
    const Word first = own[0];
    const Word second = space.offset ^ own[1];
    out[0] = space.offset;
    out[1] = space.offset ^ first;
    out[2] = second;
    out[3] = second ^ first;
  } else {
    gray_.walk_words(space.offset, own, space.dimension, out);
  }
  return out + (std::size_t{1} << space.dimension);
}

void PointCounter::mark(const Word* end, Word mask) {
  Word* bitmap = bitmap_.data();
#pragma GCC unroll 4
  for (const Word* point = points_.data(); point != end; ++point) {
    bitmap[(*point & mask) / kWordBits] |= Word{1} << (*point & mask) % kWordBits;
  }
  pacer_.step(end - points_.data());
}

std::uint64_t PointCounter::by_bitmap(std::span<const WordSpace> spaces, const Word* generators,
                                      unsigned dimension) {
  const Word mask = (Word{1} << dimension) - 1;
  const std::size_t words = padded(words_for(mask + 1));
  if (bitmap_.size() < words) bitmap_.assign(words, 0);
  points_.resize(2 * kBatchPoints + kOverwrite);
  Word* end = points_.data();
  for (WordSpace space : spaces) {
    // A large space is walked in batches, with a Gray step in its leading generators between them.
    const unsigned outer = space.dimension - std::min(space.dimension, kBatchDimension);
    const Word* leading = generators + space.first;
    space.first += outer;
    space.dimension -= outer;
    for (Word step = 1;; space.offset ^= leading[std::countr_zero(step++)]) {
      end = walk(space, generators, end);
      if (end >= points_.data() + kBatchPoints) {
        mark(end, mask);
        end = points_.data();
      }
      if (step >> outer != 0) break;
    }
  }
  mark(end, mask);
  return gray_.drain(bitmap_.data(), words);
}

// Every point writes its index to its slot, and the last writer stays. That one is counted, its copies are
// dropped, and the points that lost to another try again with a new hash. Nothing branches on the data, and
// the table needs no clearing, since only slots just written are read.
std::uint64_t PointCounter::by_table(std::span<const WordSpace> spaces, const Word* generators) {
  points_.resize(2 * kTablePoints + kOverwrite);
  Word* points = points_.data();
  Word* losers = points + kTablePoints + kOverwrite;
  Word* end = points;
  for (const WordSpace& space : spaces) end = walk(space, generators, end);
  std::size_t size = end - points;
  pacer_.step(size);
  table_.resize(std::max(table_.size(), 4 * std::bit_ceil(size)));
  std::uint16_t* table = table_.data();

  std::uint64_t distinct = 0;
  for (core::Random multipliers(0); size > 0; std::swap(points, losers)) {
    const Word multiplier = multipliers() | 1;
    const int shift = std::countl_zero(4 * std::bit_ceil(size) - 1);
    for (std::size_t i = 0; i < size; ++i)
      table[points[i] * multiplier >> shift] = static_cast<std::uint16_t>(i);
    std::size_t lost = 0;
    for (std::size_t i = 0; i < size; ++i) {
      const Word point = points[i];
      const std::size_t winner = table[point * multiplier >> shift];
      distinct += winner == i ? 1 : 0;
      losers[lost] = point;
      lost += points[winner] != point ? 1 : 0;
    }
    size = lost;
  }
  return distinct;
}

}  // namespace dnfcount::gf2
