#pragma once

#include <cstdint>

#include "core/inline.hpp"

namespace dnfcount::core {

/// A stream of random words that can be read at any position and split into independent streams.
///
/// Work is given a stream by its name (chain, batch, block), never by the thread that runs it, so results do
/// not depend on scheduling. The generator is SplitMix64 (Steele, Lea and Flood); Boost.Random 1.74 has no
/// counter-based engine. It is a uniform random bit generator, so Boost's distributions accept it.
class Random {
 public:
  using result_type = std::uint64_t;

  DNFCOUNT_INLINE explicit constexpr Random(std::uint64_t seed) : state_(mix(seed + kGamma)) {}

  /// The word that the stream gives after `index` others.
  [[nodiscard]] DNFCOUNT_INLINE constexpr std::uint64_t at(std::uint64_t index) const {
    return mix(state_ + (index + 1) * kGamma);
  }
  [[nodiscard]] DNFCOUNT_INLINE constexpr Random fork(std::uint64_t name) const { return Random(~at(~name)); }
  DNFCOUNT_INLINE constexpr std::uint64_t operator()() { return mix(state_ += kGamma); }

  /// A number below `bound`. Each has its fair probability to within 2^-64.
  DNFCOUNT_INLINE constexpr std::uint64_t below(std::uint64_t bound) {
    return static_cast<std::uint64_t>(static_cast<__uint128_t>((*this)()) * bound >> 64);
  }

  static constexpr std::uint64_t min() { return 0; }
  static constexpr std::uint64_t max() { return ~std::uint64_t{0}; }

  /// A bijection that spreads every bit over the word, for hash tables too.
  DNFCOUNT_INLINE static constexpr std::uint64_t mix(std::uint64_t z) {
    z = (z ^ z >> 30) * 0xbf58476d1ce4e5b9;
    z = (z ^ z >> 27) * 0x94d049bb133111eb;
    return z ^ z >> 31;
  }

 private:
  static constexpr std::uint64_t kGamma = 0x9e3779b97f4a7c15;
  std::uint64_t state_;
};

}  // namespace dnfcount::core
