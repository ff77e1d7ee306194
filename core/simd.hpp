#pragma once

// The vector types of the kernels, and the only place with instruction-set conditionals. Include it from
// kernel files alone: everything here has internal linkage, and differs between compilations.

#include <cstddef>
#include <cstdint>
#include <xsimd/xsimd.hpp>

#include "core/block.hpp"
#include "core/inline.hpp"
#include "core/isa.hpp"

namespace dnfcount::core {
namespace {  // NOLINT(google-build-namespaces): each instruction set needs its own copy

#if defined(__AVX512BW__)
using Arch = xsimd::avx512bw;
constexpr Isa kIsa = Isa::avx512;
#elif defined(__AVX2__)
using Arch = xsimd::avx2;
constexpr Isa kIsa = Isa::avx2;
#elif defined(__x86_64__)
using Arch = xsimd::sse2;
constexpr Isa kIsa = Isa::sse2;
#else
using Arch = xsimd::neon64;
constexpr Isa kIsa = Isa::neon;
#endif

using Words = xsimd::batch<std::uint64_t, Arch>;
using Bytes = xsimd::batch<std::uint8_t, Arch>;
using Doubles = xsimd::batch<double, Arch>;

// xsimd 8.1 has no way to turn a comparison into a bit mask, nor a direct test for zero.

DNFCOUNT_INLINE std::uint64_t bit_mask(xsimd::batch_bool<std::uint8_t, Arch> flags) {
#if defined(__AVX512BW__)
  return flags.data;
#elif defined(__AVX2__)
  return static_cast<std::uint32_t>(_mm256_movemask_epi8(flags));
#elif defined(__x86_64__)
  return static_cast<std::uint32_t>(_mm_movemask_epi8(flags));
#else
  const uint8x16_t bits = vandq_u8(flags, vreinterpretq_u8_u64(vdupq_n_u64(0x8040201008040201)));
  return vaddv_u8(vget_low_u8(bits)) | std::uint64_t{vaddv_u8(vget_high_u8(bits))} << 8;
#endif
}

DNFCOUNT_INLINE bool all_zero(Words words) {
#if defined(__AVX512BW__)
  return _mm512_test_epi64_mask(words, words) == 0;
#elif defined(__AVX2__)
  return _mm256_testz_si256(words, words) != 0;
#elif defined(__x86_64__)
  return _mm_movemask_epi8(_mm_cmpeq_epi8(words, _mm_setzero_si128())) == 0xffff;
#else
  return vmaxvq_u32(vreinterpretq_u32_u64(words)) == 0;
#endif
}

/// At most 64, and defined for zero.
DNFCOUNT_INLINE std::uint64_t trailing_zeros(std::uint64_t word) {
#if defined(__BMI__)
  return _tzcnt_u64(word);
#else
  return word == 0 ? 64 : __builtin_ctzll(word);
#endif
}

/// `target` ^ `change` in the words where `test` has a bit of `mask`, and `target` in the others.
DNFCOUNT_INLINE Words xor_where(Words test, Words mask, Words target, Words change) {
#if defined(__AVX512BW__)
  return _mm512_mask_xor_epi64(target, _mm512_test_epi64_mask(test, mask), target, change);
#else
  return xsimd::select((test & mask) == Words(0), target, target ^ change);
#endif
}

/// The values at these `places`, one for each lane, of which the last is the greatest. A whole vector at
/// `values` may be read.
DNFCOUNT_INLINE Doubles gather(const double* values, const std::uint64_t* places) {
#if defined(__AVX512BW__)
  const __m512i indices = _mm512_loadu_si512(places);
  if (places[7] < 8) return _mm512_permutexvar_pd(indices, _mm512_loadu_pd(values));
  return _mm512_i64gather_pd(indices, values, sizeof(double));
#elif defined(__AVX2__)
  return {values[places[0]], values[places[1]], values[places[2]], values[places[3]]};
#else
  return {values[places[0]], values[places[1]]};
#endif
}

/// A block in registers: 512 lanes of one bit, or 8 words.
class Lanes {
 public:
  Lanes() = default;
  DNFCOUNT_INLINE explicit Lanes(std::uint64_t every_word) {
    for (Words& part : parts_) part = Words(every_word);
  }
  DNFCOUNT_INLINE static Lanes load(const std::uint64_t* words) {
    return make([&](std::size_t i) { return Words::load_unaligned(words + i * Words::size); });
  }
  DNFCOUNT_INLINE static Lanes load(const Block& block) { return load(block.words); }
  DNFCOUNT_INLINE void store(std::uint64_t* words) const {
    for (std::size_t i = 0; i < kParts; ++i) parts_[i].store_unaligned(words + i * Words::size);
  }
  DNFCOUNT_INLINE void store(Block& block) const { store(block.words); }

  [[nodiscard]] DNFCOUNT_INLINE bool none() const {
    Words any = parts_[0];
    for (std::size_t i = 1; i < kParts; ++i) any |= parts_[i];
    return all_zero(any);
  }
  [[nodiscard]] DNFCOUNT_INLINE unsigned count() const {
    Block block;
    store(block);
    unsigned ones = 0;
    for (const std::uint64_t word : block.words) ones += __builtin_popcountll(word);
    return ones;
  }

  DNFCOUNT_INLINE Lanes operator&(const Lanes& b) const {
    return make([&](std::size_t i) { return parts_[i] & b.parts_[i]; });
  }
  DNFCOUNT_INLINE Lanes operator|(const Lanes& b) const {
    return make([&](std::size_t i) { return parts_[i] | b.parts_[i]; });
  }
  DNFCOUNT_INLINE Lanes operator^(const Lanes& b) const {
    return make([&](std::size_t i) { return parts_[i] ^ b.parts_[i]; });
  }
  DNFCOUNT_INLINE Lanes operator~() const { return *this ^ Lanes(~std::uint64_t{0}); }
  DNFCOUNT_INLINE Lanes& operator&=(const Lanes& b) { return *this = *this & b; }
  DNFCOUNT_INLINE Lanes& operator|=(const Lanes& b) { return *this = *this | b; }
  DNFCOUNT_INLINE Lanes& operator^=(const Lanes& b) { return *this = *this ^ b; }

  // These treat each word as a number.
  DNFCOUNT_INLINE Lanes operator+(const Lanes& b) const {
    return make([&](std::size_t i) { return parts_[i] + b.parts_[i]; });
  }
  DNFCOUNT_INLINE Lanes operator-(const Lanes& b) const {
    return make([&](std::size_t i) { return parts_[i] - b.parts_[i]; });
  }
  DNFCOUNT_INLINE Lanes operator<<(int bits) const {
    return make([&](std::size_t i) { return parts_[i] << bits; });
  }
  DNFCOUNT_INLINE Lanes operator>>(int bits) const {
    return make([&](std::size_t i) { return parts_[i] >> bits; });
  }
  [[nodiscard]] DNFCOUNT_INLINE Lanes lowest_bits() const { return *this & (Lanes(0) - *this); }
  /// These words, with `change` added to those where `test` has a bit of `mask`.
  [[nodiscard]] DNFCOUNT_INLINE Lanes xor_where(const Lanes& test, const Lanes& mask,
                                                const Lanes& change) const {
    return make([&](std::size_t i) {
      return core::xor_where(test.parts_[i], mask.parts_[i], parts_[i], change.parts_[i]);
    });
  }

 private:
  static constexpr std::size_t kParts = kBlockWords / Words::size;

  template <class Part>
  DNFCOUNT_INLINE static Lanes make(Part part) {
    Lanes lanes;
#pragma GCC unroll 4
    for (std::size_t i = 0; i < kParts; ++i) lanes.parts_[i] = part(i);
    return lanes;
  }

  Words parts_[kParts];
};

}  // namespace
}  // namespace dnfcount::core
