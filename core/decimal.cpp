#include "core/decimal.hpp"

#include <cmath>

#include "core/text.hpp"

namespace dnfcount::core {
namespace {

/// `figures` with the decimal point after the first, times 10^`exponent`.
std::string spell(std::string figures, std::int64_t exponent, bool scientific) {
  const auto precision = static_cast<std::int64_t>(figures.size());
  figures.erase(figures.find_last_not_of('0') + 1);
  if (scientific || exponent < -4 || exponent >= precision) {
    if (figures.size() > 1) figures.insert(1, 1, '.');
    return text(figures, exponent < 0 ? "e-" : "e+", std::abs(exponent) < 10 ? "0" : "", std::abs(exponent));
  }
  if (exponent < 0) return text("0.", std::string(-exponent - 1, '0'), figures);
  const auto whole = static_cast<std::size_t>(exponent + 1);
  if (figures.size() > whole) return figures.insert(whole, 1, '.');
  return figures.append(whole - figures.size(), '0');
}

std::string write(const Wide& value, int digits, Rounding rounding, bool scientific) {
  if (value.is_zero()) return "0";
  auto exponent = static_cast<std::int64_t>(std::floor(value.log10()));
  Wide scaled = value * Wide::power_of_ten(digits - 1 - exponent);
  // Scaling errs in the 30th digit. That must not turn 0.25 into 0.24999 or 0.25001.
  const Wide noise = scaled.shifted(-96);
  const Wide least = Wide::power_of_ten(digits - 1);
  for (; scaled + noise < least; --exponent) scaled = scaled * 10;
  for (; scaled >= least * 10; ++exponent) scaled = scaled / 10;
  const Wide carry = rounding == Rounding::down ? noise
                     : rounding == Rounding::up ? Wide(1) - noise
                                                : Wide(0.5);
  std::string figures = std::to_string((scaled + carry).floor());
  if (figures.size() > static_cast<std::size_t>(digits)) {
    figures.pop_back();
    ++exponent;
  }
  return spell(figures, exponent, scientific);
}

}  // namespace

std::string to_decimal(const Wide& value, int digits, Rounding rounding) {
  return write(value, digits, rounding, false);
}

std::string to_scientific(const Wide& value, int digits, Rounding rounding) {
  return write(value, digits, rounding, true);
}

}  // namespace dnfcount::core
