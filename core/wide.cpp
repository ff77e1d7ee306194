#include "core/wide.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include "core/double_double.hpp"

namespace dnfcount::core {
namespace {

constexpr int kBias = 1023;
constexpr int kFractionBits = 52;

/// For an exponent in the normal range.
double power_of_two(std::int64_t exponent) {
  return std::bit_cast<double>(static_cast<std::uint64_t>(exponent + kBias) << kFractionBits);
}

}  // namespace

// Every operation ends here, so the ends of a double's range are kept out of line.
inline Wide Wide::normalised(double high, double low, std::int64_t exponent) {
  const DoubleDouble sum = exact_sum(high, low);
  if (sum.high <= 0) return {};
  const auto shift = static_cast<int>(std::bit_cast<std::uint64_t>(sum.high) >> kFractionBits) - kBias;
  if (std::abs(shift) >= kBias) return normalised_extreme(sum.high, sum.low, exponent);
  return {sum.high * power_of_two(-shift), sum.low * power_of_two(-shift), exponent + shift};
}

__attribute__((noinline)) Wide Wide::normalised_extreme(double high, double low, std::int64_t exponent) {
  const int shift = std::ilogb(high);
  return {std::scalbn(high, -shift), std::scalbn(low, -shift), exponent + shift};
}

Wide Wide::from_sum(double high, double low) { return normalised(high, low, 0); }

Wide Wide::complement(double probability) { return normalised(1, -probability, 0); }

Wide Wide::from_integer(std::uint64_t value) {
  constexpr std::uint64_t kLow = 0xffffffff;
  return normalised(static_cast<double>(value & ~kLow), static_cast<double>(value & kLow), 0);
}

Wide Wide::ratio(std::uint64_t above, std::uint64_t below) {
  if ((above | below) >> kFractionBits != 0) return from_integer(above) / from_integer(below);
  const auto a = static_cast<double>(static_cast<std::int64_t>(above));
  const auto b = static_cast<double>(static_cast<std::int64_t>(below));
  const double quotient = a / b;
  const DoubleDouble back = exact_product(quotient, b);
  return normalised(quotient, ((a - back.high) - back.low) / b, 0);
}

Wide Wide::power_of_ten(std::int64_t exponent) {
  static constexpr std::array<double, 23> kExact = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                                    1e8,  1e9,  1e10, 1e11, 1e12, 1e13, 1e14, 1e15,
                                                    1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};
  if (exponent >= 0 && exponent < std::ssize(kExact)) return Wide(kExact.at(exponent));
  Wide power(1);
  Wide square(10);
  for (std::int64_t rest = std::abs(exponent); rest > 0; rest /= 2) {
    if (rest % 2 == 1) power = power * square;
    square = square * square;
  }
  return exponent < 0 ? Wide(1) / power : power;
}

double Wide::extreme_to_double() const {
  return std::ldexp(high_, static_cast<int>(std::clamp<std::int64_t>(exponent_, -2000, 2000)));
}

double Wide::log10() const {
  if (std::abs(exponent_) < kBias) return std::log10(to_double());
  return std::log10(high_) + static_cast<double>(exponent_) * (std::numbers::ln2 / std::numbers::ln10);
}

Wide Wide::shifted(std::int64_t bits) const {
  Wide result = *this;
  if (!is_zero()) result.exponent_ += bits;
  return result;
}

Wide Wide::sqrt() const {
  if (is_zero()) return {};
  const std::int64_t odd = exponent_ & 1;
  const Wide guess(std::sqrt(high_ * power_of_two(odd)), (exponent_ - odd) / 2);
  return (guess + *this / guess).shifted(-1);
}

std::uint64_t Wide::floor() const {
  if (exponent_ < 0) return 0;
  const double high = high_ * power_of_two(exponent_);
  const double whole = std::floor(high);
  const double rest = whole == high ? std::floor(low_ * power_of_two(exponent_)) : 0;
  return static_cast<std::uint64_t>(whole) + static_cast<std::uint64_t>(static_cast<std::int64_t>(rest));
}

Wide Wide::combine(const Wide& a, const Wide& b, double sign) {
  constexpr std::int64_t kNegligible = 200;
  if (b.is_zero() || a.exponent_ - b.exponent_ > kNegligible) return a;
  const double scale = sign * power_of_two(b.exponent_ - a.exponent_);
  const DoubleDouble high = exact_sum(a.high_, b.high_ * scale);
  const DoubleDouble low = exact_sum(a.low_, b.low_ * scale);
  const DoubleDouble sum = exact_sum(high.high, high.low + low.high);
  return normalised(sum.high, sum.low + low.low, a.exponent_);
}

Wide operator+(const Wide& a, const Wide& b) {
  return a < b ? Wide::combine(b, a, 1) : Wide::combine(a, b, 1);
}

Wide operator-(const Wide& a, const Wide& b) { return a <= b ? Wide() : Wide::combine(a, b, -1); }

Wide operator*(const Wide& a, const Wide& b) {
  const DoubleDouble product = exact_product(a.high_, b.high_);
  return Wide::normalised(product.high, product.low + (a.high_ * b.low_ + a.low_ * b.high_),
                          a.exponent_ + b.exponent_);
}

Wide operator/(const Wide& a, const Wide& b) {
  const double quotient = a.high_ / b.high_;
  const DoubleDouble back = exact_product(quotient, b.high_);
  const double remainder = (a.high_ - back.high) - back.low + a.low_ - quotient * b.low_;
  return Wide::normalised(quotient, remainder / b.high_, a.exponent_ - b.exponent_);
}

std::partial_ordering operator<=>(const Wide& a, const Wide& b) {
  if (!a.is_zero() && !b.is_zero() && a.exponent_ != b.exponent_) return a.exponent_ <=> b.exponent_;
  return a.high_ != b.high_ ? a.high_ <=> b.high_ : a.low_ <=> b.low_;
}

}  // namespace dnfcount::core
