#pragma once

// The error-free sums and products here are Knuth's and Dekker's. They need -ffp-contract=off.

namespace dnfcount::core {

/// The sum of two doubles, which has about 104 bits of precision and the range of a double. It is the
/// mantissa of a Wide, and on its own is several times as fast.
struct DoubleDouble {
  double high;
  double low;
};

inline DoubleDouble exact_sum(double a, double b) {
  const double sum = a + b;
  const double part = sum - a;
  return {sum, (a - (sum - part)) + (b - part)};
}

/// The same if `a` is at least as large as `b` in magnitude.
inline DoubleDouble exact_ordered_sum(double a, double b) {
  const double sum = a + b;
  return {sum, b - (sum - a)};
}

inline DoubleDouble exact_product(double a, double b) {
  const auto halves = [](double whole) {
    const double scaled = whole * (0x1p27 + 1);
    const double high = scaled - (scaled - whole);
    return DoubleDouble{high, whole - high};
  };
  const double product = a * b;
  const DoubleDouble x = halves(a);
  const DoubleDouble y = halves(b);
  return {product, ((x.high * y.high - product) + x.high * y.low + x.low * y.high) + x.low * y.low};
}

// These two take numbers that are not negative, so nothing cancels. Each then errs by under 2^-102 of its
// result, and by under 2^-1068 more where a term underflows.

inline DoubleDouble operator+(const DoubleDouble& a, const DoubleDouble& b) {
  const DoubleDouble sum = exact_sum(a.high, b.high);
  return exact_ordered_sum(sum.high, sum.low + (a.low + b.low));
}

inline DoubleDouble operator*(const DoubleDouble& a, const DoubleDouble& b) {
  const DoubleDouble product = exact_product(a.high, b.high);
  return exact_ordered_sum(product.high, product.low + (a.high * b.low + a.low * b.high));
}

}  // namespace dnfcount::core
