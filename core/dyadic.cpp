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

// Reading a decimal, and scaling weights to a sum of 1, err by a few units in the 104th bit. Two decimals of
// 25 digits, or two such fractions, are much further apart than that, so at most one is near enough.
std::optional<Dyadic> Dyadic::before_rounding(const Wide& value, std::int64_t bits) {
  constexpr int kReliableBits = 97;
  Dyadic stored(value);
  if (value.mantissa_rest() == 0) return stored;
  if (value.exponent() < -(1 << 16) || value.exponent() >= 0) return std::nullopt;
  const Integer power = pow(Integer(10), static_cast<unsigned>(-value.log10()));
  const Integer above = stored.numerator_->value * power;  // above / below is from 0.1 to 1
  const Integer below = Integer(1) << -stored.exponent_;
  const auto is_near = [&](const Integer& p, const Integer& q) {
    return abs(above * q - below * p) << kReliableBits <= above * q;
  };
  Integer q = pow(Integer(10), 25);
  Integer p = (above * q + below / 2) / below;
  if (!is_near(p, q)) {  // try the convergents of the continued fraction
    Integer earlier_p = 0;
    Integer earlier_q = 1;
    p = 1;
    q = 0;
    for (Integer a = above, b = below; q.is_zero() || !is_near(p, q); a = std::exchange(b, a % b)) {
      earlier_p = std::exchange(p, a / b * p + earlier_p);
      earlier_q = std::exchange(q, a / b * q + earlier_q);
      if (q >> 40 != 0) return std::nullopt;
    }
  }
  const std::int64_t shift = bits - value.exponent() + 2;
  return Dyadic({(p << shift) / (q * power)}, -shift).truncated(bits);
}

Dyadic Dyadic::binomial_tail(std::uint64_t least, std::uint64_t coins, Pacer& pacer) {
  Integer ways = 1;
  Integer sum = Integer(1) << coins;
  for (std::uint64_t heads = 0; heads < least; ++heads, pacer.step(coins / 16)) {
    sum -= ways;
    ways = ways * (coins - heads) / (heads + 1);
  }
  return {{std::move(sum)}, -static_cast<std::int64_t>(coins)};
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
