#pragma once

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
struct Chance {
  core::Wide value;
  std::optional<core::Dyadic> fraction = std::nullopt;

  static Chance of(const core::Dyadic& fraction) { return {fraction.to_wide(), fraction}; }
  /// The length of the fraction in 64-bit words, which governs the cost of arithmetic.
  [[nodiscard]] double words() const { return fraction ? static_cast<double>(fraction->words()) : 0; }

  /// These keep a fraction only if both operands have one.
  friend Chance operator+(const Chance& a, const Chance& b);
  friend Chance operator*(const Chance& a, const Chance& b);
  /// One minus this. The error of `value` is then 2^-104 of 1, and not of the result.
  Chance operator!() const;
};

/// How independent events make up another.
enum class Join { all, any };

/// The chance that all, or any, of some independent events hold. There is at least one, and they are
/// overwritten.
Chance join_independent(Join join, std::span<Chance> events, core::Pacer& pacer);

}  // namespace dnfcount::dnf
