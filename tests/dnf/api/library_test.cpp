#include <doctest/doctest.h>

#include <cmath>
#include <thread>

#include "tests/dnf/engines/variants.hpp"
#include "tests/support/specimen.hpp"

namespace dnfcount::test {
namespace {

template <class Body>
std::optional<Error::Kind> failure_of(const Body& body) {
  try {
    body();
  } catch (const Error& error) {
    return error.kind();
  }
  return std::nullopt;
}

Formula tangled() {
  core::Random random(1);
  return Specimen::random({300, 600, 9, 11}, random).formula();
}

TEST_CASE("a formula that is built equals one that is parsed") {
  core::Random random(2);
  const Specimen specimen = Specimen::random({12, 20, 2, 5, true, true}, random);
  const Result built = count(specimen.formula());
  const Result parsed = count(Formula::parse(specimen.text()));
  CHECK(near(built.count.to_double(), specimen.brute_force(), 1e-14));
  CHECK(near(parsed.count.to_double(), specimen.brute_force(), 1e-14));
  CHECK((parsed.weighted && parsed.projected && parsed.variables == 12 && parsed.cubes == 20));
}

TEST_CASE("wrong arguments are input errors, and leave the formula as it was") {
  Formula formula(3);
  formula.add_cube({1, -2});
  formula.set_probability(1, 0.25);
  const std::vector<std::uint32_t> beyond = {1, 4};
  const std::vector<std::function<void()>> calls = {
      [&] {
        formula.add_cube({1, 0});
      },
      [&] { formula.add_cube({4}); },
      [&] { formula.add_cube({INT32_MIN}); },
      [&] { formula.set_probability(1, 0.25); },
      [&] { formula.set_probability(2, 1.5); },
      [&] { formula.set_probability(2, NAN); },
      [&] { formula.set_weights(2, 0, 0); },
      [&] { formula.set_weights(2, -1, 1); },
      [&] { formula.set_weights(0, 1, 1); },
      [&] { formula.project_on(beyond); },
      [] { Formula(1U << 31); },
      [] { Formula::read("/no/such/file"); },
      [&] {
        count(formula, {0.1, 0.1, 1, Method::elimination});
      },
  };
  for (const auto& call : calls) CHECK(failure_of(call) == Error::Kind::input);
  CHECK(count(formula).probability.to_double() == 0.125);
}

TEST_CASE("wrong options are usage errors, and impossible ones limit errors") {
  const Formula formula = tangled();
  for (const Options& options :
       {Options{0}, Options{1.5}, Options{NAN}, Options{0.1, 0}, Options{0.1, 1}, Options{0.1, 1e-300},
        Options{0.1, 0.1, 1, Method::klm, true}, Options{0.1, 0.1, 1, Method::klm, false, 0}}) {
    CHECK(failure_of([&] { count(formula, options); }) == Error::Kind::usage);
  }
  CHECK(failure_of([&] { count(formula, {}, {1, "mmx"}); }) == Error::Kind::usage);
  CHECK(failure_of([&] { count(formula, {}, {1, "", -1}); }) == Error::Kind::usage);
  for (const Variant& variant : kVariants) {
    if (variant.method == Method::exact || variant.method == Method::automatic ||
        variant.method == Method::diagram)
      continue;
    for (const double epsilon : {1e-8, 1e-300}) {
      CHECK_MESSAGE(failure_of([&] {
                      count(formula, {epsilon, 0.1, 1, variant.method, variant.paper});
                    }) == Error::Kind::limit,
                    std::string(variant.name));
    }
  }
}

TEST_CASE("a stopped run gives an interval that holds the count, and the tolerance that it reached") {
  const Formula formula = tangled();
  const double truth = count(formula, {0.01, 1e-6}).probability.to_double();
  for (const Variant& variant : kVariants) {
    INFO(std::string(variant.name));
    std::stop_source source;
    int reports = 0;
    Runtime runtime{2};
    runtime.timeout = 1e6;  // lifts the limit on work
    runtime.stop = source.get_token();
    runtime.progress = [&](const Progress& progress) {
      CHECK((progress.phase == "counting" && progress.fraction >= 0 && progress.fraction <= 1));
      if (++reports == 8) source.request_stop();
    };
    const Result result = count(formula, {1e-5, 0.001, 1, variant.method, variant.paper}, runtime);
    REQUIRE((!result.complete && !result.exact && result.epsilon));
    const auto probability = [](Number number) {
      return Number{number.mantissa, number.exponent - 300}.to_double();
    };
    CHECK(probability(result.lower) <= truth * 1.01);
    CHECK(truth <= probability(result.upper) * 1.01);
    CHECK(near(probability(result.count), probability(result.lower), *result.epsilon));
    CHECK(near(probability(result.count), probability(result.upper), *result.epsilon));
  }
}

TEST_CASE("reading can be stopped, and what a callback throws passes through") {
  CHECK(failure_of([] { Formula::parse("p dnf 1 1\n1 0\n", {}, {1, "", 0.0}); }) == Error::Kind::stopped);
  Runtime runtime{2};
  runtime.progress = [](const Progress&) { throw std::domain_error("from the callback"); };
  CHECK_THROWS_AS(count(tangled(), {1e-4, 0.1, 1, Method::sampling}, runtime), std::domain_error);
}

TEST_CASE("concurrent counts of one formula agree") {
  const Formula formula = tangled();
  std::vector<std::string> counts(6);
  {
    std::vector<std::jthread> threads;
    threads.reserve(counts.size());
    for (std::string& slot : counts) {
      threads.emplace_back([&] { slot = count(formula, {0.01}, {2}).count.to_string(17); });
    }
  }
  CHECK(counts == std::vector<std::string>(6, count(formula, {0.01}).count.to_string(17)));
}

TEST_CASE("an exact count has all its digits up to a hundred thousand") {
  for (const std::uint32_t variables : {332193, 332194, 2147483647}) {
    Formula formula(variables);
    formula.add_cube({1});
    const Result result = count(formula);
    CHECK(result.exact);
    CHECK(result.digits.size() == (variables == 332193 ? 100000 : 0));
    CHECK(result.count.log10() == doctest::Approx((variables - 1) * std::log10(2)).epsilon(1e-14));
  }
}

/// Wheatstone's bridge from node 10 to node 40, whose links are the variables 1 to 5.
Formula::Graph bridge(bool directed) {
  return {{{10, 20, 1, directed},
           {10, 30, 2, directed},
           {20, 30, 3, directed},
           {20, 40, 4, directed},
           {30, 40, 5, directed}}};
}

/// The number of assignments to the variables 1 to 5 in which the gate 6 holds, once `define` has added it.
std::string models_of(const std::function<void(Formula&)>& define) {
  Formula formula(6);
  formula.add_cube({6});
  define(formula);
  return count(formula, {1e-9}).count.to_string();
}

TEST_CASE("gates say whether a graph's nodes are connected or reached") {
  CHECK(models_of([](Formula& f) { f.add_connected(6, bridge(false)); }) == "14");
  CHECK(models_of([](Formula& f) { f.add_connected(6, bridge(false), {10, 40}); }) == "16");
  CHECK(models_of([](Formula& f) { f.add_connected(6, bridge(false), {20}); }) == "32");
  CHECK(models_of([](Formula& f) { f.add_reaches(6, bridge(false), 40, 10); }) == "16");
  CHECK(models_of([](Formula& f) { f.add_reaches(6, bridge(true), 10, 40); }) == "15");
  CHECK(models_of([](Formula& f) { f.add_reaches(6, bridge(true), 40, 10); }) == "0");
  CHECK(models_of([](Formula& f) { f.add_connected(6, {bridge(false).links, {{50}}}); }) == "0");
  CHECK(models_of([](Formula& f) {
          f.add_reaches(6, {{{0, 1, 0}, {1, 2, -1}}, {{0, 2}, {1, 3}}}, 0, 2);
        }) == "4");
}

TEST_CASE("the gates that a graph needs are hidden, and a wrong graph leaves the formula as it was") {
  Formula formula(7);
  formula.add_connected(6, bridge(false), {10, 40});
  formula.add_cube({-6});
  const std::vector<std::function<void()>> calls = {
      [&] { formula.add_cube({8}); },
      [&] { formula.add_gate(7, 1, {8}); },
      [&] { formula.set_probability(8, 0.5); },
      [&] { probability_given(formula, 8); },
      [&] { formula.add_connected(6, bridge(false)); },
      [&] { formula.add_connected(7, bridge(true)); },
      [&] {
        formula.add_connected(7, {{{1, 2, 8}}});
      },
      [&] { formula.add_reaches(7, bridge(true), 10, 50); },
  };
  for (const auto& call : calls) CHECK(failure_of(call) == Error::Kind::input);
  const Result result = count(formula, {1e-9});
  CHECK((formula.variables() == 7 && result.variables == 7 && result.count.to_string() == "32"));
  CHECK(sample(formula, 1).variables == std::vector<std::uint32_t>{1, 2, 3, 4, 5, 7});
  const Importance found = importance(formula);
  CHECK((found.answer.result.variables == 7 && found.events.size() == 5));
  CHECK(failure_of([] { Formula(INT32_MAX).add_connected(6, bridge(false)); }) == Error::Kind::limit);
}

TEST_CASE("a loop of a formula's gates does not make itself true, and may have no negation") {
  for (const std::int32_t feedback : {4, -4}) {
    Formula formula(4);
    formula.add_gate(4, 1, {1, 3});
    formula.add_gate(3, 2, {2, feedback});
    formula.add_cube({3});
    if (feedback > 0) CHECK(count(formula).digits == "1");
    if (feedback < 0) CHECK(failure_of([&] { count(formula); }) == Error::Kind::input);
  }
}

TEST_CASE("a formula of weight zero is still satisfiable") {
  Formula formula(2);
  formula.add_cube({1, 2});
  formula.set_probability(1, 0);
  const Result result = count(formula, {0.1, 0.1, 1, Method::symbolic});
  CHECK((result.exact && result.satisfiable == true && result.count.mantissa == 0));
  CHECK(count(Formula(2)).satisfiable == false);
}

}  // namespace
}  // namespace dnfcount::test
