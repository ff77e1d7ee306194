#include "core/dyadic.hpp"

#include <algorithm>
#include <boost/multiprecision/cpp_int.hpp>
#include <cmath>

namespace dnfcount::core {

using Integer =
    boost::multiprecision::number<boost::multiprecision::cpp_int_backend<>, boost::multiprecision::et_off>;

struct Dyadic::Numerator {
  Integer value;
};

Dyadic::Dyadic(std::uint64_t numerator, std::int64_t exponent) : Dyadic(Numerator{numerator}, exponent) {}

Dyadic::Dyadic(Numerator numerator, std::int64_t exponent) {
  if (numerator.value.is_zero()) return;
  const unsigned zeros = lsb(numerator.value);
  numerator.value >>= zeros;
  numerator_ = std::make_shared<const Numerator>(std::move(numerator));
  exponent_ = exponent + zeros;
}

Dyadic::Dyadic(const Wide& value) {
  const auto part = [&](double mantissa) {
    int shift = 0;
    const double fraction = std::frexp(std::abs(mantissa), &shift);
    return Dyadic(static_cast<std::uint64_t>(fraction * 0x1p53), value.exponent() + shift - 53);
  };
  const double rest = value.mantissa_rest();
  *this = rest < 0 ? part(value.mantissa()) - part(rest) : part(value.mantissa()) + part(rest);
}

Dyadic Dyadic::truncated(std::int64_t bits) const {
  const std::int64_t dropped = numerator_ ? std::int64_t{msb(numerator_->value)} + 1 - bits : 0;
  return dropped <= 0 ? *this : Dyadic({numerator_->value >> dropped}, exponent_ + dropped);
}

Dyadic Dyadic::shifted(std::int64_t bits) const {
  Dyadic result = *this;
  result.exponent_ += bits;
  return result;
}

std::size_t Dyadic::words() const { return numerator_ ? msb(numerator_->value) / 64 + 1 : 0; }

Wide Dyadic::to_wide() const {
  if (!numerator_) return {};
  const std::int64_t dropped = std::max<std::int64_t>(std::int64_t{msb(numerator_->value)} - 127, 0);
  const Integer top = numerator_->value >> dropped;
  const Wide high = Wide::from_integer(static_cast<std::uint64_t>(top >> 64));
  const Wide low = Wide::from_integer(static_cast<std::uint64_t>(top & ~std::uint64_t{0}));
  return (high.shifted(64) + low).shifted(exponent_ + dropped);
}

std::string Dyadic::digits() const { return numerator_ ? (numerator_->value << exponent_).str() : "0"; }

Dyadic operator+(const Dyadic& a, const Dyadic& b) {
  if (!a.numerator_ || !b.numerator_) return a.numerator_ ? a : b;
  const std::int64_t unit = std::min(a.exponent_, b.exponent_);
  return {{(a.numerator_->value << (a.exponent_ - unit)) + (b.numerator_->value << (b.exponent_ - unit))},
          unit};
}

Dyadic operator-(const Dyadic& a, const Dyadic& b) {
  if (!b.numerator_) return a;
  const std::int64_t unit = std::min(a.exponent_, b.exponent_);
  return {{(a.numerator_->value << (a.exponent_ - unit)) - (b.numerator_->value << (b.exponent_ - unit))},
          unit};
}

Dyadic operator*(const Dyadic& a, const Dyadic& b) {
  if (!a.numerator_ || !b.numerator_) return {};
  return {{a.numerator_->value * b.numerator_->value}, a.exponent_ + b.exponent_};
}

bool operator<=(const Dyadic& a, const Dyadic& b) {
  if (!a.numerator_ || !b.numerator_) return !a.numerator_;
  const std::int64_t unit = std::min(a.exponent_, b.exponent_);
  return a.numerator_->value << (a.exponent_ - unit) <= b.numerator_->value << (b.exponent_ - unit);
}

}  // namespace dnfcount::core
