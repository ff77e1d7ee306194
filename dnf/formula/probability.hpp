#pragma once

#include <array>
#include <numbers>
#include <optional>
#include <span>

#include "core/dyadic.hpp"
#include "core/watch.hpp"
#include "core/wide.hpp"

namespace dnfcount::dnf {

/// An exact count is printed in full up to this many digits.
inline constexpr std::size_t kMaxExactDigits = 100000;

/// Whether a count of about that many bits has no more digits than that.
inline bool is_printable(double bits) {
  return bits <= kMaxExactDigits * (std::numbers::ln10 / std::numbers::ln2);
}

/// A probability that is known exactly: to about 104 bits, and to the last bit where it stands for a count
/// that will be printed as an integer.
struct Probability {
  core::Wide value;
  std::optional<core::Dyadic> fraction = std::nullopt;

  static Probability of(const core::Dyadic& fraction) { return {fraction.to_wide(), fraction}; }
  /// The length of the fraction in 64-bit words, which governs the cost of arithmetic.
  [[nodiscard]] double words() const { return fraction ? static_cast<double>(fraction->words()) : 0; }

  /// These keep a fraction only if both operands have one.
  friend Probability operator+(const Probability& a, const Probability& b);
  friend Probability operator*(const Probability& a, const Probability& b);
  /// One minus this. The error of `value` is then 2^-104 of 1, and not of the result.
  Probability operator!() const;
};

/// The probabilities of a positive literal and of the negative one. Each has its own relative precision.
using ProbabilityPair = std::array<core::Wide, 2>;

/// Of an event that has the probability `p`, from 0 to 1.
inline ProbabilityPair pair_of(double p) { return {core::Wide(p), core::Wide::complement(p)}; }

/// Of the "and" of two independent events. Both parts are sums of products, so nothing cancels.
inline ProbabilityPair both(const ProbabilityPair& a, const ProbabilityPair& b) {
  return {a[0] * b[0], a[1] + a[0] * b[1]};
}

template <class Real>
std::array<Real, 2> negated_if(bool condition, const std::array<Real, 2>& pair) {
  return condition ? std::array{pair[1], pair[0]} : pair;
}

/// How independent events make up another.
enum class Join { all, any };

/// The probability that all, or any, of some independent events hold. There is at least one, and they are
/// overwritten.
Probability join_independent(Join join, std::span<Probability> events, core::Pacer& pacer);

}  // namespace dnfcount::dnf
