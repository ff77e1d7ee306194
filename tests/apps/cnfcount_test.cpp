#include <doctest/doctest.h>

#include <cmath>

#include "apps/cnfcount/count.hpp"
#include "tests/support/specimen.hpp"

namespace dnfcount::test {
namespace {

/// Its lines are read as clauses.
Specimen clauses(int round, core::Random& random) {
  return Specimen::random(
      {12 + round % 5, 8 + round % 7 * 3, round % 6 == 5 ? 1 : 3, 5, false, round % 3 == 0}, random);
}

TEST_CASE("every CNF method agrees with brute force") {
  core::Random random(1);
  int estimates = 0;
  for (int round = 0; round < 18; ++round) {
    const Specimen specimen = clauses(round, random);
    const double truth = specimen.brute_force(true);
    const auto seed = static_cast<std::uint64_t>(round);
    std::vector<cnf::CnfRequest> requests = {{"dense", {0.5, 0.01, seed}}, {"sparse", {0.5, 0.01, seed}}};
    for (const char* method : {"dense", "sparse"}) {
      if (round % 6 == 1) requests.push_back({method, {1, 0.9, seed, Method::automatic, true}});
    }
    if (round % 3 == 0) requests.push_back({"sparsecount2", {1, 0.3, seed}});
    for (const cnf::CnfRequest& request : requests) {
      INFO(std::string(request.method), " on ", specimen.text("cnf"));
      const Result result = cnf::count(specimen.formula(), request);
      REQUIRE(near(result.count.to_double(), truth, result.exact ? 0 : request.options.epsilon));
      REQUIRE(result.satisfiable == (truth > 0));
      estimates += result.exact ? 0 : 1;
    }
  }
  CHECK(estimates > 20);
}

TEST_CASE("bounds hold the count, and there is an upper one only where its variance condition does") {
  core::Random random(2);
  for (int round = 1; round < 5; ++round) {
    Specimen specimen = clauses(round, random);
    for (int v = 1; v <= 4; ++v) specimen.cubes.push_back({v, v + 4});
    specimen.cubes.insert(specimen.cubes.end(), {{9}, {10}, {11}});
    const double truth = specimen.brute_force(true);
    const double all =
        std::ldexp(1, specimen.shown ? static_cast<int>(specimen.shown->size()) : specimen.variables);
    const Result reduced = cnf::count(specimen.formula(), {"bounds", {1, 0.05}});
    CHECK((truth / 32 <= reduced.lower.to_double() && reduced.lower.to_double() <= truth));
    CHECK((truth <= reduced.upper.to_double() && reduced.upper.to_double() <= 16 * truth));
    const Result plain = cnf::count(specimen.formula(), {"bounds", {1, 0.05}, false, {1, false}});
    CHECK(plain.lower.to_double() <= truth);
    CHECK(plain.upper.to_double() == (truth > 0 ? all : 0));
  }
}

TEST_CASE("a DNF formula's models and non-models add up to all assignments") {
  core::Random random(3);
  for (int round = 0; round < 20; ++round) {
    const Specimen specimen =
        Specimen::random({8 + round, 3 * round, round % 7 == 6 ? 0 : 2, 5, false, round % 3 == 0}, random);
    const Formula formula = specimen.formula();
    const double all =
        std::ldexp(1, specimen.shown ? static_cast<int>(specimen.shown->size()) : specimen.variables);
    const double rest = all - count(formula, {1, 0.5, 1, Method::exact}).count.to_double();
    const Result complement = cnf::count(formula, {"sparse", {0.5, 0.01}, true});
    REQUIRE(near(complement.count.to_double(), rest, complement.exact ? 0 : 0.5));
  }
}

TEST_CASE("a CNF result does not depend on the threads") {
  core::Random random(4);
  const Formula formula = Specimen::random({24, 30, 3, 4}, random).formula();
  for (const cnf::CnfMethod& method : cnf::kMethods) {
    const cnf::CnfRequest request{method.name, {1, method.name.ends_with('e') ? 0.001 : 0.4}};
    CHECK(cnf::count(formula, request, {1}).lower.to_string(17) ==
          cnf::count(formula, request, {3}).lower.to_string(17));
  }
}

}  // namespace
}  // namespace dnfcount::test
