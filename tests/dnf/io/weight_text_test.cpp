#include "dnf/io/reader.hpp"

#include <doctest/doctest.h>

#include "core/decimal.hpp"
#include "core/error.hpp"

namespace dnfcount::dnf {
namespace {

std::string parsed(std::string_view token) {
  try {
    const Weight weight = parse_weight(token);
    return core::to_decimal(weight.value, 17) + " " +
           (weight.complement ? core::to_decimal(*weight.complement, 17) : "none");
  } catch (const core::InputError& error) {
    return error.what();
  }
}

TEST_CASE("weights and their complements are right to the last digit") {
  CHECK(parsed("0.1") == "0.1 0.9");
  CHECK(parsed("1.") == "1 0");
  CHECK(parsed("-0.0") == "0 1");
  CHECK(parsed("2/7") == "0.28571428571428571 0.71428571428571429");
  CHECK(parsed("1.5e1/2e2") == "0.075 0.925");
  CHECK(parsed("0,125") == "0.125 0.875");
  CHECK(parsed("25e-1") == "2.5 none");
  CHECK(parsed("1.2345678901234567e-05") == "1.2345678901234567e-05 0.99998765432109877");
  CHECK(parsed("1e-1000000") == "1e-1000000 1");
  CHECK(parsed("0e999") == "0 1");
  CHECK(parsed("0." + std::string(700, '9')) == "1 1e-700");
  CHECK(parsed("1." + std::string(700, '0') + "1") == "1 none");
  CHECK(parsed(std::string(50, '9') + "/1e50") == "1 1e-50");
  CHECK(parsed("18446744073709551616/18446744073709551617") == "1 5.4210108624275222e-20");
}

TEST_CASE("anything else is refused") {
  for (const char* token : {"", ".", "e5", "1e", "0.61.5", "nan", "inf", "0x1p-2", "25%", "1/", "/2", "1/2/3",
                            "1/-2", "--1", "1,2,3"}) {
    CHECK_MESSAGE(parsed(token).find("not a number") != std::string::npos, std::string(token));
  }
  CHECK(parsed("-1e-999").find("negative") != std::string::npos);
  CHECK(parsed("1/0.0").find("zero") != std::string::npos);
  CHECK(parsed("1,250").find("ambiguous") != std::string::npos);
  CHECK(parsed("1e999999999999").find("limit") != std::string::npos);
  CHECK(parsed(std::string(kMaxWeightLength + 1, '1')).find("longer") != std::string::npos);
}

}  // namespace
}  // namespace dnfcount::dnf
