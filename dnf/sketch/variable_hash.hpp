#pragma once

// The hash family that maps a point of a sketch, which is an index, to an assignment. Stored sketches depend
// on every bit of it, so it is part of their format, which docs/streams.md specifies.

#include <bit>
#include <optional>
#include <vector>

#include "core/random.hpp"
#include "dnf/formula/modules.hpp"
#include "dnf/formula/variable_map.hpp"
#include "gf2/bit_matrix.hpp"

namespace dnfcount::dnf {

/// A point is a whole number of at most this many bits.
inline constexpr std::uint32_t kMostPointBits = 8192;

/// A variable's probability, as a threshold for a uniform hash value from 0 to 1. The rarer literal holds if
/// the number is below that literal's probability: if it starts with `zeros` zeros, and its next 64 bits are
/// at most `last`.
struct HashThreshold {
  static constexpr std::uint32_t kImpossible = ~std::uint32_t{0};  ///< a value of `zeros`
  static constexpr gf2::Word kAnyBits = ~gf2::Word{0};             ///< a value of `last`

  std::uint64_t name;
  gf2::Word last = kAnyBits;
  std::uint32_t zeros = 1;
  bool rare_is_negative = false;

  /// The probability is rounded to 53 bits.
  static HashThreshold of(std::uint64_t name, const ProbabilityPair& probabilities);

  [[nodiscard]] bool fair() const { return zeros == 1 && last == kAnyBits; }
  [[nodiscard]] bool is_rare(Literal literal) const { return is_negated(literal) == rare_is_negative; }
  /// How many leading bits the literal fixes: to 0 if it is rare, and otherwise to 1.
  [[nodiscard]] std::uint32_t fixed_bits(Literal literal) const {
    return is_rare(literal) || fair() ? zeros : 0;
  }
};

/// The thresholds of the variables in a batch of cubes.
struct ThresholdTable {
  /// If set, it gives a variable's place in the table, and one that it lacks is fair and named by its number.
  /// Otherwise variables are places.
  std::optional<VariableMap> places;
  std::vector<HashThreshold> table;

  HashThreshold operator[](Variable variable) const {
    if (!places) return table[variable];
    const std::uint32_t place = table.empty() ? VariableMap::kAbsent : places->find(variable);
    return place != VariableMap::kAbsent ? table[place] : HashThreshold{variable + 1};
  }
};

/// One variable's uniform hash value in one chain. Each bit is an affine function of the point over GF(2),
/// given by an endless row of random bits: first the constant, and then the coefficients.
class HashedNumber {
 public:
  HashedNumber(std::uint64_t salt, std::uint64_t name) : state_(core::Random::mix(name ^ salt)) {}

  /// The row for a point of up to 63 bits, with the constant in the top bit.
  [[nodiscard]] gf2::Word short_row(std::uint32_t bit) const { return std::rotr(word(bit, 0), 1); }
  [[nodiscard]] gf2::Word constant(std::uint32_t bit) const { return word(bit, 0) & 1; }
  /// The coefficients for one word of the point.
  [[nodiscard]] gf2::Word coefficients(std::uint32_t bit, std::size_t at) const {
    return word(bit, at) >> 1 | word(bit, at + 1) << 63;
  }

  /// One bit of the hash value, at a point of up to 63 bits or at a wider one.
  [[nodiscard]] bool at(std::uint32_t bit, gf2::Word point) const {
    return __builtin_parityll(word(bit, 0) & (point << 1 | 1)) != 0;
  }
  [[nodiscard]] bool at(std::uint32_t bit, std::span<const gf2::Word> point) const {
    gf2::Word sum = constant(bit);
    for (std::size_t i = 0; i < point.size(); ++i) sum ^= coefficients(bit, i) & point[i];
    return __builtin_parityll(sum) != 0;
  }

 private:
  [[nodiscard]] gf2::Word word(std::uint32_t bit, std::size_t at) const {
    return core::Random::mix(state_ + ((gf2::Word{bit} << 8) + at + 1) * 0x9e3779b97f4a7c15);
  }

  std::uint64_t state_;
};

}  // namespace dnfcount::dnf
