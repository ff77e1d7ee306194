#pragma once

#include <bit>
#include <compare>
#include <cstdint>

namespace dnfcount::core {

/// A number that is not negative, with about 104 bits of precision and a 64-bit exponent.
///
/// The mantissa is the sum of two doubles, so a product over 2^31 variables keeps over 20 digits and every
/// architecture rounds alike. Boost's cpp_bin_float has the range, but a weight costs several operations and
/// reading them would then take longer than counting.
class Wide {
 public:
  constexpr Wide() = default;
  /// `value` * 2^`exponent`. `value` is finite and not negative.
  explicit Wide(double value, std::int64_t exponent = 0) {
    // This is inline so that constants such as Wide(1) cost nothing.
    constexpr std::uint64_t kOne = std::bit_cast<std::uint64_t>(1.0);
    constexpr std::uint64_t kLeastNormal = std::uint64_t{1} << 52;
    if (value <= 0) return;
    const auto bits = std::bit_cast<std::uint64_t>(value);
    if (bits < kLeastNormal || bits >= std::bit_cast<std::uint64_t>(0x1p1023)) [[unlikely]] {
      *this = normalised_extreme(value, 0, exponent);
      return;
    }
    high_ = std::bit_cast<double>(kOne | bits % kLeastNormal);
    exponent_ = exponent + (static_cast<std::int64_t>(bits - kOne) >> 52);
  }

  static Wide from_integer(std::uint64_t value);
  /// `above` / `below`, which is not 0. It is what dividing from_integer's results gives, only faster.
  static Wide ratio(std::uint64_t above, std::uint64_t below);
  /// `high` + `low`, exactly.
  static Wide from_sum(double high, double low);
  /// 1 - `probability`, exactly.
  static Wide complement(double probability);
  static Wide power_of_ten(std::int64_t exponent);

  [[nodiscard]] bool is_zero() const { return high_ == 0; }
  /// The value is about mantissa() * 2^exponent(), with the mantissa in [1, 2) unless it is zero.
  [[nodiscard]] double mantissa() const { return high_; }
  /// What mantissa() leaves out, which may be negative.
  [[nodiscard]] double mantissa_rest() const { return low_; }
  [[nodiscard]] std::int64_t exponent() const { return exponent_; }
  /// Zero or infinity outside a double's range.
  [[nodiscard]] double to_double() const {
    constexpr std::int64_t kBias = 1023;
    if (exponent_ <= -kBias || exponent_ >= kBias) return extreme_to_double();
    return high_ * std::bit_cast<double>((exponent_ + kBias) << 52);
  }
  [[nodiscard]] double log10() const;
  /// The value times 2^`bits`.
  [[nodiscard]] Wide shifted(std::int64_t bits) const;
  [[nodiscard]] Wide sqrt() const;
  /// The integer part of a value below 2^63.
  [[nodiscard]] std::uint64_t floor() const;

  friend Wide operator+(const Wide& a, const Wide& b);
  /// Zero where `b` exceeds `a`.
  friend Wide operator-(const Wide& a, const Wide& b);
  friend Wide operator*(const Wide& a, const Wide& b);
  /// `b` is not zero.
  friend Wide operator/(const Wide& a, const Wide& b);
  friend std::partial_ordering operator<=>(const Wide& a, const Wide& b);
  friend bool operator==(const Wide& a, const Wide& b) = default;

  friend Wide operator*(const Wide& a, double b) { return a * Wide(b); }
  friend Wide operator/(const Wide& a, double b) { return a / Wide(b); }

 private:
  Wide(double high, double low, std::int64_t exponent) : high_(high), low_(low), exponent_(exponent) {}
  /// (`high` + `low`) * 2^`exponent`, or zero if that is negative.
  static inline Wide normalised(double high, double low, std::int64_t exponent);
  static Wide normalised_extreme(double high, double low, std::int64_t exponent);
  [[nodiscard]] double extreme_to_double() const;
  /// `a` plus or minus `b`, where `b` is no larger.
  static Wide combine(const Wide& a, const Wide& b, double sign);

  double high_ = 0;
  double low_ = 0;
  std::int64_t exponent_ = 0;
};

}  // namespace dnfcount::core
