#pragma once

// What the engines' kernels share. A column is a block that holds one variable's value in each
// of 512 assignments. Like core/simd.hpp, this is for kernel files alone.

#include "core/random.hpp"
#include "core/simd.hpp"
#include "dnf/formula/literal.hpp"

namespace dnfcount::dnf {
namespace {  // NOLINT(google-build-namespaces): each instruction set needs its own copy

using core::Block;
using core::Lanes;
using Word = std::uint64_t;

constexpr Word kEveryLane = ~Word{0};
constexpr Word kHalf = Word{1} << 63;

/// The lanes whose 64-bit number is below `threshold`, where `bit(k)` gives the numbers' k-th bits from the
/// top. Each bit decides half of the open lanes, so about a dozen are read.
template <class Bit>
DNFCOUNT_INLINE Lanes less_than(Word threshold, Bit bit) {
  if (threshold == kHalf) return ~bit(0);
  Lanes open(kEveryLane);
  Lanes less(0);
  for (unsigned k = 0; threshold != 0; ++k, threshold <<= 1) {
    const Lanes own(-(threshold >> 63));
    const Lanes decided = open & (bit(k) ^ own);
    less |= decided & own;
    open ^= decided;
    if (k > 10 && k % 2 == 1 && open.none()) break;  // a test that is rarely mispredicted
  }
  return less;
}

/// Eight xoshiro256++ generators (Blackman and Vigna) side by side.
class RandomLanes {
 public:
  explicit RandomLanes(core::Random seeds) {
    for (Lanes& part : state_) {
      Block block;
      for (Word& word : block.words) word = seeds();
      part = Lanes::load(block);
    }
  }

  DNFCOUNT_INLINE Lanes operator()() {
    const Lanes sum = state_[0] + state_[3];
    const Lanes result = (sum << 23 | sum >> 41) + state_[0];
    const Lanes shifted = state_[1] << 17;
    state_[2] ^= state_[0];
    state_[3] ^= state_[1];
    state_[1] ^= state_[2];
    state_[0] ^= state_[3];
    state_[2] ^= shifted;
    state_[3] = state_[3] << 45 | state_[3] >> 19;
    return result;
  }

  DNFCOUNT_INLINE Lanes column(const Word* thresholds, Variable variable) {
    return less_than(
        thresholds != nullptr ? thresholds[variable] : kHalf, [this](unsigned) __attribute__((
                                                                  always_inline)) { return (*this)(); });
  }

 private:
  Lanes state_[4];
};

/// The lanes in which `literal` holds, given its variable's column.
DNFCOUNT_INLINE Lanes holds(Literal literal, const Block& column) {
  static constexpr Word kFlips[2] = {0, kEveryLane};
  return Lanes::load(column) ^ Lanes(kFlips[literal % 2]);
}

/// Narrows `lanes` to those that satisfy the literals from `at` to `end`, and returns where it stopped
/// reading. It first tests for no lane being left after `first_test` literals, when that is likely enough to
/// be predicted.
DNFCOUNT_INLINE const Literal* satisfy(Lanes& lanes, const Literal* at, const Literal* end,
                                       std::size_t first_test, const Block* columns) {
  for (std::size_t step = first_test;; step = 4) {
    const Literal* stop = static_cast<std::size_t>(end - at) < step ? end : at + step;
    for (; stop - at >= 2; at += 2) {
      lanes &= holds(at[0], columns[variable_of(at[0])]) & holds(at[1], columns[variable_of(at[1])]);
    }
    if (at != stop) lanes &= holds(*at, columns[variable_of(*at)]);
    at = stop;
    if (at == end || lanes.none()) return at;
  }
}

}  // namespace
}  // namespace dnfcount::dnf
