// Walking an affine space in Gray order. Consecutive Gray codes differ in one bit, so each point is the last
// one plus one generator: a single XOR, where computing it afresh would take one for each dimension.

#include "gf2/gray_kernels.hpp"

#include "core/simd.hpp"

namespace dnfcount::gf2 {
namespace {

using core::kBlockWords;
using core::Lanes;
using Word = std::uint64_t;

void walk_words(Word offset, const Word* generators, unsigned dimension, Word* out) {
  static constexpr core::Block kIndices{{0, 1, 2, 3, 4, 5, 6, 7}};
  Lanes points(offset);
  for (unsigned k = 0; k < 3; ++k) {
    points = points.xor_where(Lanes::load(kIndices), Lanes(1U << k), Lanes(generators[k]));
  }
  points.store(out);
  for (Word step = 1; step < Word{1} << (dimension - 3); ++step) {
    points ^= Lanes(generators[3 + __builtin_ctzll(step)]);
    points.store(out + step * kBlockWords);
  }
}

void walk_rows(Word* point, const Word* generators, std::size_t stride, Word first, std::size_t count,
               Word* out) {
  for (std::size_t i = 0; i < stride; i += kBlockWords) {
    Lanes part = Lanes::load(point + i);
    for (std::size_t step = 0; step < count; ++step) {
      part ^= Lanes::load(generators + __builtin_ctzll(first + step) * stride + i);
      part.store(out + step * stride + i);
    }
    part.store(point + i);
  }
}

// Sideways addition: xsimd 8.1 has no population count.
Word drain(Word* bitmap, std::size_t words) {
  Lanes sums(0);
  for (std::size_t i = 0; i < words; i += kBlockWords) {
    Lanes x = Lanes::load(bitmap + i);
    Lanes(0).store(bitmap + i);
    x = x - (x >> 1 & Lanes(0x5555555555555555));
    x = (x & Lanes(0x3333333333333333)) + (x >> 2 & Lanes(0x3333333333333333));
    x = (x + (x >> 4)) & Lanes(0x0f0f0f0f0f0f0f0f);
    x = x + (x >> 8);
    x = x + (x >> 16);
    sums = sums + ((x + (x >> 32)) & Lanes(0x7f));
  }
  core::Block block;
  sums.store(block);
  Word total = 0;
  for (const Word sum : block.words) total += sum;
  return total;
}

}  // namespace
}  // namespace dnfcount::gf2

template <>
const dnfcount::gf2::GrayKernels&
dnfcount::core::kernel_table<dnfcount::gf2::GrayKernels, dnfcount::core::kIsa>() {
  static constexpr gf2::GrayKernels kTable{gf2::walk_words, gf2::walk_rows, gf2::drain};
  return kTable;
}
