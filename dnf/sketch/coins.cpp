#include "dnf/sketch/coins.hpp"

namespace dnfcount::dnf {

Coin Coin::of(std::uint64_t name, const ProbabilityPair& odds) {
  // A probability may come as a decimal or as the double that is nearest to it, and both must give one coin.
  // So 1 - p is that of the double, unless it is so small that this would change it by over 2^-34 of itself.
  const auto rounded = [](const core::Wide& p) { return core::Wide(p.mantissa(), p.exponent()); };
  core::Wide rare = rounded(odds[0]);
  const bool negative = rare > core::Wide(0.5);
  if (negative) {
    const double rest = 1 - rare.to_double();
    rare = rest >= 0x1p-20 ? core::Wide(rest) : rounded(odds[1]);
  }
  if (rare.is_zero()) return {name, kAnyBits, kImpossible, negative};
  // The probability is 2^-zeros times a fraction that is above 1/2 and at most 1.
  const bool is_power = rare.mantissa() == 1;
  const auto zeros = static_cast<std::uint32_t>(
      std::min<std::int64_t>(-rare.exponent() - (is_power ? 0 : 1), kImpossible - 128));
  const Coin coin{name, is_power ? kAnyBits : static_cast<gf2::Word>(rare.mantissa() * 0x1p63) - 1, zeros,
                  negative};
  return coin.fair() ? Coin{name} : coin;
}

}  // namespace dnfcount::dnf
