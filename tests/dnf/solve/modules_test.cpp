// Independent parts under gates, and threshold gates over independent inputs.

#include <doctest/doctest.h>

#include <numeric>

#include "core/text.hpp"
#include "dnf/engines/delta_budget.hpp"
#include "perf/calibration/gated_joins.hpp"
#include "tests/support/machine.hpp"
#include "tests/support/specimen.hpp"

namespace dnfcount::test {

namespace {

using perf::GatedJoins;
using perf::SmallFormula;

/// The result of a count, and how many cores its decomposition has.
std::pair<Result, int> count_cores(const Formula& formula, const Options& options) {
  int cores = 0;
  const auto log = [&](std::string_view line) {
    cores += line.find("leaves a core") != std::string_view::npos ? 1 : 0;
  };
  const Result result = count(formula, options, {.log = log});
  return {result, cores};
}

TEST_CASE("the budget of delta cannot be overdrawn") {
  dnf::DeltaBudget budget(0.5);
  dnf::DeltaBudget part = budget.split(0.75);
  CHECK(part.take(0.25) == 0.25);
  CHECK_THROWS_AS(part.take(0.25), std::logic_error);
  CHECK_THROWS_AS(budget.take(0.25), std::logic_error);
  budget.refund(std::move(part));
  CHECK(budget.take(0.25) == 0.25);
  CHECK(budget.left() == 0);
}

TEST_CASE("a small formula is exact even where its easy parts alone would meet epsilon") {
  const GatedJoins gated({"likely", {0, 0.99}, {{1, {1, 2}}}, {{3}}}, {{5, 8, 0.3}});
  // The method auto solves it by conditioning, before it is decomposed.
  for (const Method method : {Method::automatic, Method::diagram}) {
    const auto [result, cores] = count_cores(gated.whole.formula(), {.method = method});
    CHECK(cores == (method == Method::diagram ? 1 : 0));
    CHECK(result.exact);
    CHECK(near(result.count.to_double(), gated.probability(), 1e-12));
  }
}

TEST_CASE("hard parts under gates are estimated each on its own") {
  const std::vector<double> p = {0, 0, 0, 0.3, 1e-3};
  const std::vector<std::pair<SmallFormula, int>> cases = {
      {{"all", p, {}, {{1, 2, 3}}}, 3},
      {{"two of three", p, {{2, {1, 2, 3}}}, {{6, 5}}}, 3},
      {{"two of five, negated", p, {{4, {-1, -2, -3, -4, -5}}}, {{-6}}}, 3},
      {{"two and not a third", p, {}, {{1, 2, -3}}}, 3},
      {{"shared", p, {}, {{1, 2, 4}, {2, 3, 5}, {1, 3, -4}}}, 3},
      {{"both signs", p, {}, {{1, 2, 3}, {-1, 2, 3, 5}}}, 4},
  };
  int estimated = 0;
  for (const auto& [above, cores] : cases) {
    const std::string& name = above.name;  // clang 14 cannot capture a structured binding
    INFO(name);
    const GatedJoins gated(above, std::vector<GatedJoins::Shape>(3, {12, 40, 0.002}));
    const auto [result, found] = count_cores(gated.whole.formula(), {0.05, 1e-6});
    estimated += result.exact ? 0 : 1;
    CHECK(found == cores);
    CHECK((result.complete && result.epsilon == 0.05));
    CHECK(near(result.count.to_double(), gated.probability(), result.exact ? 1e-9 : 0.05));
    if (result.exact) continue;
    CHECK(
        (result.lower.to_double() <= gated.probability() && gated.probability() <= result.upper.to_double()));
  }
  CHECK(estimated >= 3);
}

TEST_CASE("random gates above joins have their probability, exactly and within the tolerance") {
  core::Random random(5);
  for (int round = 0; round < (kSanitized ? 12 : 60); ++round) {
    INFO("round ", round);
    const SmallFormula above = SmallFormula::random("", {0, 0, 0, 0.3, 0.9, 1e-4},
                                                    1 + static_cast<int>(random.below(3)), 2, 2, 2, random);
    const GatedJoins gated(above, {{5, 50, 0.02}, {5, 50, 0.3}, {5, 50, 0.1}});
    const Result result =
        count(gated.whole.formula(),
              {0.02, 1e-6, 1, std::array{Method::automatic, Method::diagram, Method::exact}[round % 3]});
    CHECK((result.complete && result.epsilon == 0.02));
    CHECK(near(result.count.to_double(), gated.probability(), result.exact ? 1e-9 : 0.02));
  }
}

TEST_CASE("the importance of hard parts under gates is estimated on each, also beside an exact one") {
  const std::vector<double> p = {0, 0, 0, 0.3, 1e-3};
  for (const SmallFormula& above : {SmallFormula{"all", p, {}, {{1, 2, 3, 4}}},
                                    SmallFormula{"two of four", p, {{2, {1, 2, -3, 4}}}, {{6}, {5}}},
                                    SmallFormula{"either", p, {}, {{1, 2}, {3, 5}}}}) {
    INFO(above.name);
    const GatedJoins gated(above, {{13, 16, 0.002}, {13, 16, 0.3}, {4, 6, 0.3}});
    // The memory limit keeps bucket elimination from solving the large joins.
    const Importance found = importance(gated.whole.formula(), {0.1, 1e-6, 1, Method::automatic, false, 1});
    CHECK((found.answer.result.complete && !found.answer.result.exact));
    CHECK(perf::is_narrow(found, 0.1));
    CHECK(perf::covers(found, gated.whole, gated.truth()));
  }
}

TEST_CASE("an and of rare joins has samples") {
  const GatedJoins gated({"", {0, 0, 0}, {}, {{1, 2, 3}}}, std::vector<GatedJoins::Shape>(3, {12, 40, 1e-4}));
  const Samples samples = sample(gated.whole.formula(), 30);
  REQUIRE(samples.models.size() == 30);
  for (const std::vector<bool>& model : samples.models) {
    const auto holds = [&](const std::vector<int>& cube) {
      return model[cube[0] - 1] && model[cube[1] - 1] && model[cube[2] - 1];
    };
    for (const perf::SmallJoin& join : gated.joins)
      CHECK(std::any_of(join.cubes.begin(), join.cubes.end(), holds));
  }
}

Formula threshold_of(std::uint32_t least, int inputs) {
  Formula formula(inputs + 1);
  std::vector<int> literals(inputs);
  std::iota(literals.begin(), literals.end(), 1);
  formula.add_gate(inputs + 1, least, literals);
  formula.add_cube({inputs + 1});
  return formula;
}

TEST_CASE("a number of cubes with a common literal is between two bounds with the binomial probability") {
  constexpr int kCubes = 300;
  std::string gates;
  std::string inputs;
  for (int cube = 1; cube <= kCubes; ++cube) {
    gates += core::text("g ", 1000 + cube, " 3 ", cube, " -", kCubes + cube, " 1000 0\n");
    inputs += core::text(" ", 1000 + cube);
  }
  for (const auto& [least, bound] : {std::pair(75, 76), {2, 60}, {140, 299}, {90, 301}, {90, 80}}) {
    const std::string text = core::text("p dnf 1302 1\nw 1000 0.3\n", gates, "g 1301 ", least, inputs,
                                        " 0\ng 1302 ", bound, inputs, " 0\n1301 -1302 0\n");
    double truth = 0;
    double term = 0.3 * std::pow(0.75, kCubes);
    for (int k = 0; k < bound; ++k) {
      truth += k >= least ? term : 0;
      term *= (kCubes - k) / (3.0 * (k + 1));
    }
    const Result result = count(Formula::parse(text), {.memory_limit_mib = 2});
    CHECK(result.exact);
    CHECK(std::abs(result.probability.to_double() - truth) <= 1e-11 * truth);
  }
}

TEST_CASE("at least k of n independent inputs is exact in little memory, with its importance") {
  constexpr int kInputs = 600;
  constexpr std::size_t kLeast = 200;
  Formula formula = threshold_of(kLeast, kInputs);
  std::vector<double> exactly(kInputs + 1);  // of all inputs but the first
  exactly[0] = 1;
  formula.set_probability(1, 0.25);
  for (int input = 2; input <= kInputs; ++input) {
    const double p = 0.1 + 0.4 * input / kInputs;
    formula.set_probability(input, p);
    for (int j = input; j >= 0; --j) exactly[j] = exactly[j] * (1 - p) + (j > 0 ? exactly[j - 1] * p : 0);
  }
  const Importance found = importance(formula, {.memory_limit_mib = 2});
  const auto first = std::find_if(found.events.begin(), found.events.end(),
                                  [](const EventImportance& event) { return event.variable == 1; });
  REQUIRE((found.answer.result.exact && first != found.events.end()));
  CHECK(near(first->birnbaum.value.to_double(), exactly[kLeast - 1], 1e-11));
  const Result result = count(formula, {.memory_limit_mib = 2});
  CHECK(result.exact);
  CHECK(near(result.count.to_double(),
             std::accumulate(exactly.begin() + kLeast, exactly.end(), 0.25 * exactly[kLeast - 1]), 1e-11));
}

TEST_CASE("a majority of fair inputs is counted to the last digit") {
  Formula half(4001);
  half.add_cube({1});
  CHECK(count(threshold_of(2001, 4001), {.memory_limit_mib = 2}).digits == count(half).digits);
  CHECK_THROWS_WITH_AS(count(threshold_of(400000, 800000)), doctest::Contains("steps"), Error);
}

TEST_CASE("cubes stay cubes beside a gate, and under a condition") {
  std::vector<double> p = {0.5, 0.25};
  const perf::SmallJoin join(14, 200, 0.01, 1, p);
  const int gate = static_cast<int>(p.size()) + 1;
  SmallFormula mixed{"", p, {{1, {1, 2}}}, join.cubes};
  const Options options{0.02, 1e-6};
  CHECK(count(mixed.formula(), options).count.to_double() ==
        count(SmallFormula{"", p, {}, join.cubes}.formula(), options).count.to_double());

  p[join.r[0] - 1] = 1;
  const Result given = probability_given(mixed.formula(), join.r[0], options);
  CHECK((given.complete && given.epsilon == 0.02 &&
         near(given.count.to_double(), join.probability_under(p), 0.02)));
  mixed.cubes.push_back({gate, -1});
  CHECK(near(probability_given(mixed.formula(), -1, options).count.to_double(),
             0.25 + 0.75 * join.probability, 0.02));
  CHECK(near(probability_given(mixed.formula(), gate, options).count.to_double(),
             0.2 + 0.8 * join.probability, 0.02));
}

}  // namespace

}  // namespace dnfcount::test
