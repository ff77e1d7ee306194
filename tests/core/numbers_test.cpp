#include <doctest/doctest.h>

#include <cmath>

#include "core/decimal.hpp"
#include "core/dyadic.hpp"
#include "core/random.hpp"
#include "core/text.hpp"

namespace dnfcount::core {
namespace {

bool agrees(const Wide& value, const Dyadic& exact, int bits) {
  const Wide truth = exact.to_wide();
  return (value - truth) + (truth - value) <= truth.shifted(-bits);
}

TEST_CASE("wide arithmetic keeps about a hundred bits") {
  Random random(1);
  for (int round = 0; round < 2000; ++round) {
    const std::uint64_t a = random() | 1;
    const std::uint64_t b = random() >> random.below(60) | 1;
    const auto shift = static_cast<std::int64_t>(random.below(300)) - 150;
    const Wide x = Wide::from_integer(a).shifted(shift);
    const Wide y = Wide::from_integer(b);
    const Dyadic p(a, shift);
    const Dyadic q(b);
    REQUIRE(agrees(x + y, p + q, 102));
    REQUIRE(agrees(x * y * y, p * q * q, 100));
    REQUIRE(agrees(x / y * y, p, 100));
    REQUIRE(agrees((x * x).sqrt(), p, 100));
    REQUIRE((x <= y) == (p <= q));
    REQUIRE((x <= y ? agrees(y - x, q - p, 100) : agrees(x - y, p - q, 100)));
    REQUIRE(Wide::ratio(a >> 20, b) == Wide::from_integer(a >> 20) / y);
    REQUIRE(Wide::from_integer(a / 2).floor() == a / 2);
  }
}

TEST_CASE("a product of a million factors keeps twenty digits") {
  const Wide tenth = Wide::ratio(1, 10);
  Wide product(1);
  for (int i = 0; i < 1000000; ++i) product = product * tenth;
  CHECK(agrees(product * Wide::power_of_ten(1000000), Dyadic(1), 70));
}

TEST_CASE("zero and the ends of a double's range") {
  CHECK((Wide(3) - Wide(4)).is_zero());
  CHECK(Wide() < Wide(1, -5000));
  CHECK(Wide() * Wide(1, 5000) == Wide());
  CHECK(Wide(5e-324).to_double() == 5e-324);
  CHECK(Wide(1.7e308).to_double() == 1.7e308);
  CHECK(Wide(1, -5000).to_double() == 0);
  CHECK(std::isinf(Wide(1, 5000).to_double()));
}

TEST_CASE("decimals are those of printf inside a double's range") {
  Random random(2);
  for (int round = 0; round < 5000; ++round) {
    // With so many fraction bits there is no tie, which printf would round to even.
    const double value =
        std::ldexp(static_cast<double>(random() >> 11 | 1), -20 - static_cast<int>(random.below(120)));
    const int digits = 1 + static_cast<int>(random.below(15));
    REQUIRE(to_decimal(Wide(value), digits) == rounded(value, digits));
  }
}

TEST_CASE("decimals beyond a double's range, and directed rounding") {
  CHECK(to_decimal(Wide(3, 1999999997), 15) == "7.97983034526067e+602059990");
  CHECK(to_decimal(Wide::power_of_ten(-600) * 4, 15) == "4e-600");
  CHECK(to_decimal(Wide::ratio(2, 3), 3, Rounding::down) == "0.666");
  CHECK(to_decimal(Wide::ratio(1, 3), 3, Rounding::up) == "0.334");
  CHECK(to_decimal(Wide(0.25), 6, Rounding::up) == "0.25");
  CHECK(to_decimal(Wide::ratio(1, 1000), 6, Rounding::down) == "0.001");
  CHECK(to_decimal(Wide(999.7), 3) == "1e+03");
  CHECK(to_scientific(Wide(0.2875), 12) == "2.875e-01");
}

TEST_CASE("dyadic numbers keep every digit") {
  CHECK((Dyadic(1, 100) + Dyadic(1)).digits() == "1267650600228229401496703205377");
  CHECK((Dyadic(1) - Dyadic(3, -70)).shifted(70).digits() == "1180591620717411303421");
  CHECK((Dyadic(5) - Dyadic(5)).digits() == "0");
}

}  // namespace
}  // namespace dnfcount::core
