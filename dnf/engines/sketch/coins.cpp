#include "dnf/engines/sketch/coins.hpp"

namespace dnfcount::dnf {

Coin Coin::of(std::uint64_t name, const ChancePair& odds) {
  // Ties are decided after rounding, so that every fair coin is the same.
  const auto rounded = [](const core::Wide& p) { return core::Wide(p.mantissa(), p.exponent()); };
  const bool negative = rounded(odds[1]) < rounded(odds[0]);
  const core::Wide rare = std::min(rounded(odds[negative ? 1 : 0]), core::Wide(0.5));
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
