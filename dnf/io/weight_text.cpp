#include <limits>

#include "core/dyadic.hpp"
#include "dnf/io/reader.hpp"
#include "dnf/io/unicode.hpp"

namespace dnfcount::dnf {
namespace {

using core::Wide;

/// The digits of `whole` and `fraction` read as one integer, times 10^`exponent`.
struct Decimal {
  std::string_view whole;
  std::string_view fraction;
  std::int64_t exponent = 0;

  [[nodiscard]] std::int64_t length() const {
    return static_cast<std::int64_t>(whole.size() + fraction.size());
  }
};

[[noreturn]] void fail(std::string_view token, std::string_view fault) {
  reject("the weight ", core::quoted(token), " ", fault);
}

std::string_view take_digits(std::string_view& text) {
  const std::string_view digits(text.begin(), std::find_if_not(text.begin(), text.end(), is_digit));
  text.remove_prefix(digits.size());
  return digits;
}

bool take(std::string_view& text, char wanted) {
  const bool found = !text.empty() && lower_case(text.front()) == wanted;
  if (found) text.remove_prefix(1);
  return found;
}

constexpr std::string_view kMalformed = "is not a number; write it like 0.25, 2.5e-1 or 1/4";

std::int64_t take_exponent(std::string_view& text, std::string_view token) {
  const bool negative = take(text, '-');
  if (!negative) take(text, '+');
  const std::string_view digits = take_digits(text);
  if (digits.empty()) fail(token, kMalformed);
  std::int64_t exponent = 0;
  for (const char digit : digits) {
    exponent = 10 * exponent + (digit - '0');
    if (exponent <= kMaxWeightExponent) continue;
    fail(token,
         core::text("has an exponent beyond the limit of ", kMaxWeightExponent, "; rescale the weights"));
  }
  return negative ? -exponent : exponent;
}

Decimal take_decimal(std::string_view& text, std::string_view token) {
  Decimal number{take_digits(text), {}};
  const bool comma = take(text, ',');
  if (comma || take(text, '.')) number.fraction = take_digits(text);
  if (number.length() == 0) fail(token, kMalformed);
  const bool scientific = take(text, 'e');
  if (scientific) number.exponent = take_exponent(text, token);
  const bool like_thousands = !number.whole.empty() && number.whole.size() <= 3 && number.whole[0] != '0';
  if (comma && !scientific && like_thousands && number.fraction.size() == 3) {
    fail(token, "is ambiguous, as its comma may mark decimals or thousands; use a point, or drop the comma");
  }
  number.exponent -= static_cast<std::int64_t>(number.fraction.size());
  return number;
}

/// The digits of `number` and then `zeros` zeros, as an integer. They are gathered in words of up to 19
/// digits.
template <class Number, class FromWord>
Number integer(const Decimal& number, std::int64_t zeros, FromWord from_word) {
  Number value{};
  std::uint64_t word = 0;
  std::uint64_t unit = 1;
  const auto push = [&](char digit) {
    if (unit > std::numeric_limits<std::uint64_t>::max() / 10) {
      value = value * from_word(std::exchange(unit, 1)) + from_word(std::exchange(word, 0));
    }
    word = 10 * word + (digit - '0');
    unit *= 10;
  };
  for (const char digit : number.whole) push(digit);
  for (const char digit : number.fraction) push(digit);
  for (; zeros > 0; --zeros) push('0');
  return value * from_word(unit) + from_word(word);
}

/// `above` / `below` for exact integers. They are subtracted exactly, so a weight next to 1 keeps its
/// complement.
template <class Number, class FromWord, class Divide>
Weight exact_ratio(const Decimal& above, const Decimal& below, FromWord from_word, Divide divide) {
  const std::int64_t shift = above.exponent - below.exponent;
  const auto numerator = integer<Number>(above, shift, from_word);
  const auto denominator = integer<Number>(below, -shift, from_word);
  if (numerator <= denominator) {
    return {divide(numerator, denominator), divide(denominator - numerator, denominator)};
  }
  return {divide(numerator, denominator), std::nullopt};
}

Weight ratio(const Decimal& above, const Decimal& below) {
  constexpr std::int64_t kWordDigits = std::numeric_limits<std::uint64_t>::digits10;
  const std::int64_t shift = above.exponent - below.exponent;
  if (std::max({above.length(), below.length(), above.length() + shift, below.length() - shift}) <=
      kWordDigits) {
    return exact_ratio<std::uint64_t>(
        above, below, [](std::uint64_t word) { return word; }, Wide::ratio);
  }
  const Wide value = integer<Wide>(above, 0, Wide::from_integer) /
                     integer<Wide>(below, 0, Wide::from_integer) * Wide::power_of_ten(shift);
  if (value > Wide(1.001)) return {value, std::nullopt};
  if (value < Wide(0.999)) return {value, Wide(1) - value};  // cancels at most ten bits
  // Next to 1, the shift is no larger than the token is long.
  return exact_ratio<core::Dyadic>(
      above, below, [](std::uint64_t word) { return core::Dyadic(word); },
      [](const core::Dyadic& a, const core::Dyadic& b) { return a.to_wide() / b.to_wide(); });
}

bool is_zero(const Decimal& number) {
  const auto zero = [](std::string_view digits) {
    return digits.find_first_not_of('0') == std::string_view::npos;
  };
  return zero(number.whole) && zero(number.fraction);
}

}  // namespace

Weight parse_weight(std::string_view token) {
  if (token.size() > kMaxWeightLength) {
    fail(token, core::text("is longer than ", kMaxWeightLength, " characters; round it"));
  }
  std::string_view rest = token;
  const bool negative = take(rest, '-');
  if (!negative) take(rest, '+');
  const Decimal above = take_decimal(rest, token);
  const Decimal below = take(rest, '/') ? take_decimal(rest, token) : Decimal{"1", {}};
  if (!rest.empty()) fail(token, kMalformed);
  if (is_zero(below)) fail(token, "divides by zero; correct its denominator");
  if (negative && !is_zero(above)) fail(token, "is negative; weights are 0 or more");
  return ratio(above, below);
}

}  // namespace dnfcount::dnf
