#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <string>

#include "core/wide.hpp"

namespace dnfcount::core {

/// An exact number N * 2^e with N a natural number of any size: the probability of an unweighted formula.
/// Values are immutable, and copies share their digits.
class Dyadic {
 public:
  Dyadic() = default;
  explicit Dyadic(std::uint64_t numerator, std::int64_t exponent = 0);
  explicit Dyadic(const Wide& value);

  /// The value times 2^`bits`.
  [[nodiscard]] Dyadic shifted(std::int64_t bits) const;
  /// The greatest value that is no larger and has at most `bits` significant bits.
  [[nodiscard]] Dyadic truncated(std::int64_t bits) const;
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

}  // namespace dnfcount::core
