#include "core/decimal.hpp"

#include <algorithm>
#include <cmath>
#include <optional>

#include "core/text.hpp"

namespace dnfcount::core {
namespace {

/// `figures` with the decimal point after the first, times 10^`exponent`.
std::string spell(std::string_view figures, std::int64_t exponent, bool scientific) {
  const auto precision = static_cast<std::int64_t>(figures.size());
  figures = figures.substr(0, figures.find_last_not_of('0') + 1);
  const bool has_exponent = scientific || exponent < -4 || exponent >= precision;
  const auto whole = static_cast<std::size_t>(has_exponent ? 1 : std::max<std::int64_t>(exponent + 1, 0));
  std::string out;
  out.reserve(figures.size() + 8);
  out.append(figures.substr(0, whole));
  out.resize(std::max<std::size_t>(whole, 1), '0');
  if (figures.size() > whole)
    out.append(1, '.').append(whole == 0 ? -exponent - 1 : 0, '0').append(figures.substr(whole));
  if (has_exponent)
    out.append(exponent < 0 ? "e-" : "e+")
        .append(std::abs(exponent) < 10 ? "0" : "")
        .append(std::to_string(std::abs(exponent)));
  return out;
}

/// The usual case, several times as fast: a double whose shortest digits go on for at least two more places.
/// They are within its last bit, so no boundary of the rounding lies between them and the double itself.
std::optional<std::string> write_double(const Wide& value, int digits, Rounding rounding, bool scientific) {
  if (value.mantissa_rest() != 0 || std::abs(value.exponent()) > 1000 || digits > 13) return std::nullopt;
  std::array<char, 32> out{};
  const char* end =
      std::to_chars(out.begin(), out.end(), value.to_double(), std::chars_format::scientific).ptr;
  const char* mark = std::find<const char*>(out.data(), end, 'e');
  if (mark - out.data() < digits + 3) return std::nullopt;
  int exponent = 0;
  std::from_chars(mark + (mark[1] == '+' ? 2 : 1), end, exponent);
  out[1] = out[0];  // the figures now start at 1
  if (rounding == Rounding::up || (rounding == Rounding::nearest && out.at(digits + 1) >= '5')) {
    int place = digits;
    for (; place > 0 && out.at(place) == '9'; --place) out.at(place) = '0';
    if (place == 0) return std::nullopt;
    ++out.at(place);
  }
  return spell({&out[1], static_cast<std::size_t>(digits)}, exponent, scientific);
}

std::string write(const Wide& value, int digits, Rounding rounding, bool scientific) {
  if (value.is_zero()) return "0";
  if (std::optional<std::string> quick = write_double(value, digits, rounding, scientific))
    return std::move(*quick);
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
  std::array<char, 20> figures{};
  const char* end = std::to_chars(figures.begin(), figures.end(), (scaled + carry).floor()).ptr;
  if (end - figures.data() > digits) ++exponent;
  return spell({figures.data(), static_cast<std::size_t>(digits)}, exponent, scientific);
}

}  // namespace

std::string to_decimal(const Wide& value, int digits, Rounding rounding) {
  return write(value, digits, rounding, false);
}

std::string to_scientific(const Wide& value, int digits, Rounding rounding) {
  return write(value, digits, rounding, true);
}

}  // namespace dnfcount::core
