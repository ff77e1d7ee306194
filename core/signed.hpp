#pragma once

#include "core/interval.hpp"

namespace dnfcount::core {

/// A Wide with a sign, for differences of probabilities.
class Signed {
 public:
  Signed() = default;
  // NOLINTNEXTLINE(google-explicit-constructor): every Wide is a Signed
  Signed(const Wide& magnitude, bool negative = false)
      : magnitude_(magnitude), negative_(negative && !magnitude.is_zero()) {}

  static Signed difference(const Wide& a, const Wide& b) {
    return a < b ? Signed(b - a, true) : Signed(a - b);
  }

  [[nodiscard]] const Wide& magnitude() const { return magnitude_; }
  [[nodiscard]] bool negative() const { return negative_; }
  /// Zero for a negative number.
  [[nodiscard]] Wide positive_part() const { return negative_ ? Wide() : magnitude_; }
  [[nodiscard]] Signed negated_if(bool condition) const { return {magnitude_, negative_ != condition}; }

  Signed operator-() const { return negated_if(true); }
  friend Signed operator+(const Signed& a, const Signed& b) {
    if (a.negative_ == b.negative_) return {a.magnitude_ + b.magnitude_, a.negative_};
    return difference(a.magnitude_, b.magnitude_).negated_if(a.negative_);
  }
  friend Signed operator-(const Signed& a, const Signed& b) { return a + -b; }
  friend Signed operator*(const Signed& a, const Signed& b) {
    return {a.magnitude_ * b.magnitude_, a.negative_ != b.negative_};
  }
  friend bool operator<(const Signed& a, const Signed& b) {
    if (a.negative_ != b.negative_) return a.negative_;
    return a.negative_ ? b.magnitude_ < a.magnitude_ : a.magnitude_ < b.magnitude_;
  }

 private:
  Wide magnitude_;
  bool negative_ = false;
};

using SignedRange = Range<Signed>;

inline SignedRange operator*(const SignedRange& range, const Signed& factor) {
  return factor.negative() ? SignedRange{range.upper * factor, range.lower * factor}
                           : SignedRange{range.lower * factor, range.upper * factor};
}

/// Stands for infinity. It is far above any number that a formula gives rise to, and stays so when it is
/// multiplied by a few of them. Times 0 it is 0.
inline Wide unbounded() { return Wide(1, std::int64_t{1} << 60); }
inline bool is_unbounded(const Wide& value) { return value.exponent() >= std::int64_t{1} << 59; }

/// Over 0, this is 0 for 0 and unbounded for all else.
inline Signed quotient(const Signed& above, const Wide& below) {
  if (above.magnitude().is_zero()) return {};
  return {below.is_zero() ? unbounded() : above.magnitude() / below, above.negative()};
}

}  // namespace dnfcount::core
