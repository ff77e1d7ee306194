// Formulas with known probabilities that take each engine down its rarer paths.

#include <doctest/doctest.h>

#include <bit>
#include <cmath>
#include <numeric>

#include "tests/dnf/engines/traced.hpp"
#include "tests/dnf/engines/variants.hpp"

namespace dnfcount::test {
namespace {

double at_least(int least, int core, double p) {
  double sum = 0;
  double ways = 1;
  for (int k = 0; k <= core; ways = ways * (core - k) / (k + 1), ++k) {
    sum += k >= least ? ways * std::pow(p, k) * std::pow(1 - p, core - k) : 0;
  }
  return sum;
}

/// `copies` of `part` on variables of their own, each under a stem of `stem` new literals.
Specimen under_stems(const Specimen& part, int copies, int stem) {
  Specimen whole;
  for (int copy = 0; copy < copies; ++copy) {
    for (const std::vector<int>& cube : part.cubes) {
      std::vector<int>& longer = whole.cubes.emplace_back(stem);
      std::iota(longer.begin(), longer.end(), whole.variables + part.variables + 1);
      for (const int literal : cube) {
        longer.push_back(literal + (literal > 0 ? whole.variables : -whole.variables));
      }
    }
    whole.variables += part.variables + stem;
  }
  return whole;
}

double any_of(int copies, double p) { return -std::expm1(copies * std::log1p(-p)); }

TEST_CASE("symbolic hashing probes where every point is covered many times") {
  // Every model satisfies exactly 8,000 cubes, so counting them would give 2^-14 with no error at all.
  Specimen specimen{8014};
  for (int v = 15; v <= specimen.variables; ++v) {
    for (const int literal : {v, -v}) {
      std::vector<int>& cube = specimen.cubes.emplace_back(15, literal);
      std::iota(cube.begin(), cube.end() - 1, 1);
    }
  }
  const Result result = count(specimen.formula(), {1, 0.5, 1, Method::symbolic});
  CHECK(near(result.probability.to_double(), 0x1p-14, 0.01));
  CHECK(!near(result.probability.to_double(), 0x1p-14, 1e-9));
}

TEST_CASE("symbolic hashing takes the smaller space, and a cell that suits the weights' variance") {
  const Traced common = trace(Specimen::threshold(10, 5), Method::symbolic, 0.05);
  CHECK(common.said("hashes the assignments"));
  CHECK(near(common.probability(), at_least(5, 10, 0.5), 0.05));

  // Disjoint cubes: every point weighs 1. The worst case would take billions of points.
  const Traced even = trace(under_stems(Specimen::threshold(1, 1), 50, 30), Method::symbolic, 1e-4);
  CHECK(even.said("counts the cubes"));
  CHECK(std::stod(even.log.substr(even.log.find("a cell of ") + 10)) < 1e6);
  CHECK(near(even.probability(), 50 * 0x1p-31, 1e-4));
}

TEST_CASE("sampling groups cubes under shared stems, with and without weights") {
  // The stems are different assignments to the same variables, so they exclude each other, and nothing
  // simplifies.
  const Specimen part = Specimen::threshold(9, 4);
  Specimen specimen{14};
  double biased_stems = 0;
  for (unsigned copy = 0, signs = 1; copy < 30; ++copy, signs = signs * 3389 % 16381) {
    for (const std::vector<int>& cube : part.cubes) {
      std::vector<int>& longer = specimen.cubes.emplace_back();
      for (int v = 1; v <= 14; ++v) longer.push_back((signs >> (v - 1) & 1) != 0 ? v : -v);
      for (const int literal : cube) longer.push_back(literal + specimen.variables);
    }
    specimen.variables += part.variables;
    biased_stems += std::pow(0.4, std::popcount(signs)) * std::pow(0.6, 14 - std::popcount(signs));
  }
  const Traced fair = trace(specimen, Method::sampling, 0.008);
  CHECK(fair.said("groups of cubes"));
  CHECK(near(fair.probability(), 30 * 0x1p-14 * at_least(4, 9, 0.5), 0.008));
  for (int v = 1; v <= specimen.variables; ++v) specimen.weights[v] = {0.4, 0.6};
  const Traced biased = trace(specimen, Method::sampling, 0.005);
  CHECK(biased.said("groups of cubes"));
  CHECK(near(biased.probability(), biased_stems * at_least(4, 9, 0.4), 0.005));
}

TEST_CASE("direct sampling counts a light tail, and unit cubes exactly") {
  Specimen specimen = under_stems(Specimen::threshold(8, 4), 1, 2);
  for (int i = 0; i < 250; ++i) {
    specimen.cubes.push_back({specimen.variables + 1 + i, specimen.variables + 251});
  }
  specimen.variables += 252;
  specimen.weights[specimen.variables - 1] = {3e-5, 1 - 3e-5};
  specimen.cubes.push_back({specimen.variables});
  specimen.weights[specimen.variables] = {0.01, 0.99};
  const Traced traced = trace(specimen, Method::sampling, 0.003);
  CHECK(traced.said("direct"));
  CHECK(near(traced.probability(), 1 - (1 - at_least(4, 8, 0.5) / 4) * (1 - 3e-5) * 0.99, 0.003));
}

TEST_CASE("elimination in cells of one word and of several, and across that boundary") {
  for (const int stem : {20, 47, 48, 49, 50, 51, 120, 600}) {
    INFO("stems of ", stem);
    const Traced traced = trace(under_stems(Specimen::threshold(6, 3), 3, stem), Method::elimination, 0.1);
    CHECK(!traced.result.exact);
    CHECK(near(traced.probability(), any_of(3, std::ldexp(at_least(3, 6, 0.5), -stem)), 0.1));
  }
}

TEST_CASE("elimination is exact when the cell is the whole space") {
  for (const int stem : {3, 57, 58, 59, 700}) {
    const Traced traced = trace(under_stems(Specimen::threshold(6, 3), 1, stem), Method::elimination, 0.1);
    CHECK(traced.result.digits == "42");
  }
}

TEST_CASE("elimination gives the same count when memory makes it split the cell") {
  for (const int stem : {9, 90}) {
    const Specimen specimen = under_stems(Specimen::threshold(12, 6), stem == 9 ? 16 : 1, stem).split();
    const Traced roomy = trace(specimen, Method::elimination, 0.2);
    const Traced cramped = trace(specimen, Method::elimination, 0.2, 6);
    CHECK((stem != 9 || (cramped.said("splits") && !roomy.said("splits"))));
    CHECK(cramped.probability() == roomy.probability());
  }
}

TEST_CASE("probabilities far below a double's range") {
  Specimen specimen = under_stems(Specimen::threshold(6, 3), 1, 3);
  for (const int v : {7, 8, 9}) specimen.weights[v] = {1e-200, 1};
  for (const Variant& variant : kVariants) {
    if (!variant.takes_weights()) continue;
    const Result result = count(specimen.formula(), variant.options());
    CHECK(near(std::pow(10, result.probability.log10() + 600), 42.0 / 64,
               result.exact ? 1e-12 : variant.epsilon));
  }
}

TEST_CASE("the exact engine takes long chains, deep nests and products in its stride") {
  Specimen chain{5000};
  std::pair<double, double> clear{0.99, 0.01};  // no two neighbours so far, with the last false and true
  chain.weights[1] = {0.01, 0.99};
  for (int v = 2; v <= chain.variables; ++v) {
    chain.cubes.push_back({v - 1, v});
    chain.weights[v] = {0.01, 0.99};
    clear = {(clear.first + clear.second) * 0.99, clear.first * 0.01};
  }
  CHECK(near(trace(chain, Method::exact, 1).probability(), 1 - clear.first - clear.second, 1e-11));

  Specimen nest{400};  // x1 or (not x1 and x2) or ...: all but one assignment
  for (int v = 1; v <= nest.variables; ++v) {
    std::vector<int>& cube = nest.cubes.emplace_back(1, v);
    for (int before = 1; before < v; ++before) cube.push_back(-before);
  }
  CHECK(trace(nest, Method::exact, 1).result.digits.ends_with("171972747493375"));  // 2^400 - 1

  Specimen product{60};
  for (int i = 0; i < 8000; ++i) product.cubes.push_back({1 + i % 20, 21 + i / 20 % 20, 41 + i / 400});
  CHECK(trace(product, Method::exact, 1).result.digits == std::to_string(1048575ULL * 1048575 * 1048575));
}

TEST_CASE("auto is exact on small and on decomposable formulas, and otherwise takes the cheapest way") {
  core::Random random(2);
  CHECK(trace(Specimen::random({24, 40, 3, 6}, random), Method::automatic, 0.5).result.exact);
  CHECK(trace(Specimen::threshold(10, 5), Method::automatic, 0.5).result.exact);
  const Traced hierarchical =
      trace(under_stems(under_stems(Specimen::threshold(2, 1), 20, 2), 300, 12), Method::automatic, 0.5);
  CHECK(hierarchical.result.exact);
  CHECK(near(hierarchical.probability(), any_of(300, 0x1p-12 * any_of(20, 0.75 / 4)), 1e-12));

  CHECK(trace(Specimen::random({3000, 4000, 3, 3}, random), Method::automatic, 0.01).result.method ==
        "bounds");
  Specimen tangled = Specimen::random({3000, 4000, 12, 12}, random);
  const Traced loose = trace(tangled, Method::automatic, 0.5);
  const Traced tight = trace(tangled, Method::automatic, 0.01);
  CHECK(loose.result.method == "sampling");
  CHECK(tight.result.method == "elimination");
  CHECK(tight.said("should take"));
  tangled.weights[1] = {0.4, 0.6};
  const Traced weighted = trace(tangled, Method::automatic, 0.01);
  CHECK(weighted.result.method == "sampling");
  CHECK(near(weighted.probability(), tight.probability(), 0.021));
}

}  // namespace
}  // namespace dnfcount::test
