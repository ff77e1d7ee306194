#include <algorithm>
#include <cmath>
#include <numeric>

#include "tests/dnf/engines/variants.hpp"
#include "tests/support/machine.hpp"
#include "tests/support/specimen.hpp"

namespace dnfcount::test {
namespace {

Specimen small_specimen(int round, core::Random& random) {
  const int variables = 1 + static_cast<int>(random.below(15));
  return Specimen::random(
      {variables, static_cast<int>(random.below(25)), 1 + round % 4, 7, round % 2 == 1, round % 5 == 0},
      random);
}

/// `truth` is the count divided by 2^`shift`.
void check_count(const Specimen& specimen, const Variant& variant, double truth, std::uint64_t seed,
                 int shift = 0) {
  INFO(std::string(variant.name), " on ", specimen.text());
  const Result result = count(specimen.formula(), variant.options(seed), {1});
  const auto value = [&](Number number) {
    return Number{number.mantissa, number.exponent - shift}.to_double();
  };
  REQUIRE(result.complete);
  REQUIRE(near(value(result.count), truth, result.exact ? 1e-13 : variant.epsilon));
  REQUIRE(value(result.lower) <= truth * (1 + 1e-13));
  REQUIRE(truth <= value(result.upper) * (1 + 1e-13));
  if (result.exact && specimen.weights.empty() && shift == 0) {
    REQUIRE(result.digits == std::to_string(std::llround(truth)));
  }
}

TEST_CASE("every method agrees with brute force") {
  core::Random random(1);
  for (int round = 0; round < (kSanitized ? 24 : 80); ++round) {
    const Specimen specimen = small_specimen(round, random);
    const double truth = specimen.brute_force();
    // Splitting adds variables, which keeps elimination from simply trying the whole space.
    const Specimen larger = specimen.split();
    for (const Variant& variant : kVariants) {
      if (!specimen.weights.empty() && !variant.takes_weights()) continue;
      check_count(specimen, variant, truth, round);
      if (!specimen.shown && round % 4 < 2) {
        check_count(larger, variant, truth, round, larger.variables - specimen.variables);
      }
    }
  }
}

Specimen disguised(const Specimen& specimen, core::Random& random) {
  std::vector<int> names(specimen.variables);
  std::iota(names.begin(), names.end(), 1);
  std::shuffle(names.begin(), names.end(), random);
  for (int& name : names) name *= random.below(2) == 0 ? -1 : 1;
  Specimen other{specimen.variables};
  for (const std::vector<int>& cube : specimen.cubes) {
    for (std::uint64_t copies = 1 + random.below(3); copies > 0; --copies) {
      std::vector<int>& copy = other.cubes.emplace_back(cube);
      for (int& literal : copy) literal = literal > 0 ? names[literal - 1] : -names[-literal - 1];
      std::shuffle(copy.begin(), copy.end(), random);
    }
  }
  std::shuffle(other.cubes.begin(), other.cubes.end(), random);
  for (const auto& [variable, pair] : specimen.weights) {
    const int name = names[variable - 1];
    other.weights[std::abs(name)] = name > 0 ? pair : std::pair(pair.second, pair.first);
  }
  if (specimen.shown) other.shown = specimen.shown;
  for (std::size_t i = 0; specimen.shown && i < specimen.shown->size(); ++i) {
    (*other.shown)[i] = std::abs(names[(*specimen.shown)[i] - 1]);
  }
  return other;
}

TEST_CASE("renaming, flipping polarities, and reordering or repeating cubes leave the count as it is") {
  core::Random random(2);
  for (int round = 0; round < (kSanitized ? 8 : 24); ++round) {
    const Specimen specimen = Specimen::random({45, 18, 2, 6, round % 2 == 1, round % 3 == 0}, random);
    const double truth = count(specimen.formula(), kVariants.back().options()).count.to_double();
    const Specimen other = disguised(specimen, random);
    for (const Variant& variant : kVariants) {
      if (specimen.weights.empty() || variant.takes_weights()) check_count(other, variant, truth, round);
    }
  }
}

TEST_CASE("a result is the same for any threads and instruction set, and varies with the seed") {
  core::Random random(3);
  for (const bool weighted : {false, true}) {
    const Formula large = Specimen::random({400, 6000, 11, 16, weighted}, random).formula();
    const Formula small = Specimen::random({60, 30, 3, 6, weighted}, random).formula();
    for (const Variant& variant : kVariants) {
      // dnf/solve/scheduler_test.cpp has formulas that suit the BDDs.
      if (variant.method == Method::exact || variant.method == Method::diagram) continue;
      if (weighted && !variant.takes_weights()) continue;
      INFO(std::string(variant.name), weighted ? " with weights" : "");
      const Formula& formula = variant.paper || variant.method == Method::klm ? small : large;
      Options options = variant.options();
      options.delta = 0.3;
      if (!variant.paper) options.epsilon /= 3;
      const auto run = [&](const Runtime& runtime) {
        return count(formula, options, runtime).count.to_string(17);
      };
      const std::string expected = run({1});
      on_every_isa([&](core::Isa isa) {
        CHECK(run({2 + static_cast<unsigned>(isa), std::string(name(isa))}) == expected);
      });
      bool varies = false;
      for (options.seed = 2; options.seed < 9 && !varies; ++options.seed) varies = run({1}) != expected;
      CHECK(varies);
    }
  }
}

}  // namespace
}  // namespace dnfcount::test
