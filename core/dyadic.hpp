#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>

#include "core/watch.hpp"
#include "core/wide.hpp"

namespace dnfcount::core {

/// An exact number N * 2^e with N a natural number of any size: the probability of an unweighted formula.
/// Values are immutable, and copies share their digits.
class Dyadic {
 public:
  Dyadic() = default;
  explicit Dyadic(std::uint64_t numerator, std::int64_t exponent = 0);
  explicit Dyadic(const Wide& value);

  /// The number that `value` was rounded from, to `bits` significant bits, if that was a double, a decimal of
  /// up to 25 digits, or a power of ten times a fraction whose terms are below 2^40.
  static std::optional<Dyadic> before_rounding(const Wide& value, std::int64_t bits);
  /// The probability that at least `least` of so many fair coins show heads.
  static Dyadic binomial_tail(std::uint64_t least, std::uint64_t coins, Pacer& pacer);

  /// The value times 2^`bits`.
  [[nodiscard]] Dyadic shifted(std::int64_t bits) const;
  /// The greatest value that is no larger and has at most `bits` significant bits.
  [[nodiscard]] Dyadic truncated(std::int64_t bits) const;
  [[nodiscard]] bool is_zero() const { return !numerator_; }
  /// The number of 64-bit words in N, which governs the cost of arithmetic.
  [[nodiscard]] std::size_t words() const;
  [[nodiscard]] Wide to_wide() const;
  /// Every decimal digit of a value that is an integer.
  [[nodiscard]] std::string digits() const;

  friend Dyadic operator+(const Dyadic& a, const Dyadic& b);
  /// `b` does not exceed `a`.
  friend Dyadic operator-(const Dyadic& a, const Dyadic& b);
  friend Dyadic operator*(const Dyadic& a, const Dyadic& b);
  friend bool operator<=(const Dyadic& a, const Dyadic& b);

 private:
  struct Numerator;  // keeps Boost.Multiprecision, which is slow to compile, out of this header
  Dyadic(Numerator numerator, std::int64_t exponent);

  std::shared_ptr<const Numerator> numerator_;  // odd, or null for zero
  std::int64_t exponent_ = 0;
};

/// A Dyadic whose sums and products keep only so many significant bits: the most that an operand has.
struct LongFloat {
  Dyadic value;
  std::int64_t bits = 0;

  explicit LongFloat(std::uint64_t integer = 0) : value(integer) {}
  LongFloat(const Dyadic& exact, std::int64_t kept)
      : value(kept > 0 ? exact.truncated(kept) : exact), bits(kept) {}

  friend LongFloat operator+(const LongFloat& a, const LongFloat& b) {
    return {a.value + b.value, std::max(a.bits, b.bits)};
  }
  friend LongFloat operator*(const LongFloat& a, const LongFloat& b) {
    return {a.value * b.value, std::max(a.bits, b.bits)};
  }
  friend bool operator<=(const LongFloat& a, const LongFloat& b) { return a.value <= b.value; }
};

}  // namespace dnfcount::core
