#include <cmath>

#include "dnf/solve/shares.hpp"
#include "perf/calibration/join.hpp"
#include "tests/dnf/engines/traced.hpp"
#include "tests/support/machine.hpp"

namespace dnfcount::test {
namespace {

/// An engine that ends the run after `cost`, and says `forecast` of itself given its work so far.
struct Pretender {
  double cost;
  std::function<dnf::Forecast(double spent)> forecast;
};

/// The work of all the engines until one of them finishes.
double total_work(const std::vector<Pretender>& engines) {
  std::vector<dnf::Portfolio::Entry> entries(engines.size());
  std::vector<dnf::Portfolio::Entry*> all;
  all.reserve(entries.size());
  for (dnf::Portfolio::Entry& entry : entries) all.push_back(&entry);
  for (double total = 0;;) {
    dnf::RunForecast run;
    for (std::size_t i = 0; i < engines.size(); ++i) {
      const double finish = (entries[i].forecast = engines[i].forecast(entries[i].spent)).finish;
      if (finish < run.remaining) run = {&entries[i], finish, entries[i].spent + finish};
    }
    const dnf::Pick pick = dnf::next_turn(all, run).value();
    const double left = engines[pick.entry - entries.data()].cost - pick.entry->spent;
    if (left <= pick.turn.budget) return total + left;
    pick.entry->spent += pick.turn.budget;
    total += pick.turn.budget;
  }
}

TEST_CASE("the schedule costs a bounded multiple of the best engine, whatever the forecasts say") {
  constexpr double kStep = 1e4;
  const auto honest = [](double cost) {
    return Pretender{cost,
                     [=](double spent) { return dnf::Forecast{.finish = cost - spent, .step = kStep}; }};
  };
  const auto silent = [](double cost) {
    return Pretender{cost, [](double) { return dnf::Forecast{.step = kStep}; }};
  };
  const auto hopeful = [](double cost, double claim) {
    return Pretender{cost, [=](double) { return dnf::Forecast{.extrapolated = claim, .step = kStep}; }};
  };
  const Pretender always_nearly_done{HUGE_VAL,
                                     [](double) { return dnf::Forecast{.finish = 1e6, .step = kStep}; }};

  CHECK(total_work({honest(1e9), silent(HUGE_VAL), silent(HUGE_VAL)}) < 1.05e9);
  CHECK(total_work({honest(1e9), honest(3e9)}) < 1.05e9);
  CHECK(total_work({honest(1e15), silent(1e8), silent(HUGE_VAL)}) < 5e8);
  CHECK(total_work({honest(1e9), hopeful(2e8, 1e8), silent(HUGE_VAL)}) < 2.4e8);
  CHECK(total_work({honest(1e9), hopeful(HUGE_VAL, 1e6)}) < 1.6e9);
  CHECK(total_work({always_nearly_done, silent(1e8)}) < 70 * 1e8);
  CHECK(total_work({silent(1e8), hopeful(HUGE_VAL, 1e6)}) < 10 * 1e8);
}

Specimen with_probabilities(std::vector<std::vector<int>> cubes, const std::vector<double>& probabilities) {
  Specimen specimen{static_cast<int>(probabilities.size()), std::move(cubes)};
  for (int v = 1; v <= specimen.variables; ++v)
    specimen.weights[v] = {probabilities[v - 1], 1 - probabilities[v - 1]};
  return specimen;
}

/// Each cube is one of the `guards` and an edge of a dense graph, whose variables start at `first`.
Specimen guarded_graph(const std::vector<std::vector<int>>& guards, int first, int side) {
  core::Random random(1);
  Specimen specimen{first + 2 * side};
  for (const std::vector<int>& guard : guards) {
    for (int edge = 0; edge < side * side; ++edge) {
      if (random.below(3) > 0) continue;
      std::vector<int>& cube = specimen.cubes.emplace_back(guard);
      cube.insert(cube.end(), {first + edge / side, first + side + edge % side});
    }
  }
  for (int v = 1; v < first; ++v) specimen.weights[v] = {1e-4, 1 - 1e-4};
  return specimen;
}

TEST_CASE("rare guards on parts that are all but certain are settled by proof") {
  const Traced flat = trace(guarded_graph({{1}, {2, 3}, {4}}, 5, 100), Method::automatic, 1e-5);
  CHECK(flat.result.method == "bounds");
  CHECK(near(flat.probability(), 1 - (1 - 1e-4) * (1 - 1e-4) * (1 - 1e-8), 1e-5));

  // Any two of three: no one literal is a guard.
  const Specimen nested = guarded_graph({{1, 2}, {1, 3}, {2, 3}}, 4, 100);
  for (const Method method : {Method::automatic, Method::diagram}) {
    const Traced traced = trace(nested, method, 1e-4);
    CHECK(traced.said("nodes give the bounds"));
    CHECK(near(traced.probability(), 3e-8 - 2e-12, 1e-4));
  }
}

TEST_CASE("the intervals of a product's cores are composed, alike for any threads and instruction set") {
  std::vector<double> probabilities = {0.4, 0.02};
  const perf::SmallJoin left(12, 12, 0.3, 1, probabilities);
  const perf::SmallJoin right(12, 12, 0.2, 2, probabilities);
  std::vector<std::vector<int>> cubes = {{2}};
  for (const std::vector<int>& a : left.cubes) {
    for (const std::vector<int>& b : right.cubes) cubes.push_back({1, a[0], a[1], a[2], b[0], b[1], b[2]});
  }
  const Specimen specimen = with_probabilities(cubes, probabilities);
  const double truth = 0.02 + 0.98 * 0.4 * left.probability * right.probability;
  for (const Method method : {Method::automatic, Method::diagram}) {
    // At the smaller epsilon, bucket elimination would solve these cores.
    const double epsilon = method == Method::automatic ? 0.015 : 0.004;
    const Traced traced = trace(specimen, method, epsilon, 4096, {1});
    CHECK(traced.log.find("leaves a core") != traced.log.rfind("leaves a core"));
    CHECK((traced.result.complete && !traced.result.exact && traced.said("trials succeeded")));
    CHECK(near(traced.probability(), truth, epsilon));
    on_every_isa([&](core::Isa isa) {
      CHECK(trace(specimen, method, epsilon, 4096, {3, std::string(name(isa))}).log == traced.log);
    });
  }
  CHECK(near(trace(specimen, Method::exact, 1).probability(), truth, 1e-12));
}

TEST_CASE("under a memory limit BDDs fall back on trials, and exact engines refuse") {
  std::vector<double> probabilities;
  const perf::SmallJoin join(14, 30, 0.05, 3, probabilities);
  const Traced cramped = trace(with_probabilities(join.cubes, probabilities), Method::diagram, 1e-3, 2);
  CHECK((cramped.said("it can grow no more") && cramped.said("trials succeeded")));
  CHECK(near(cramped.probability(), join.probability, 1e-3));

  core::Random random(1);
  const Specimen tangle = Specimen::random({3000, 9000, 12, 12}, random);
  CHECK_THROWS_WITH_AS(trace(tangle, Method::exact, 1, 2), doctest::Contains("--memory-limit"), Error);
  CHECK(trace(tangle, Method::automatic, 0.01, 2).result.complete);
}

TEST_CASE("a narrow strip is exact to the last digit through its BDD") {
  // No two neighbours in a path of n are both true in Fibonacci(n + 2) ways.
  Specimen path{90};
  for (int v = 1; v < path.variables; ++v) path.cubes.push_back({v * 37 % 90 + 1, (v - 1) * 37 % 90 + 1});
  const Traced traced = trace(path, Method::diagram, 1e-300);
  CHECK(traced.result.exact);
  CHECK(traced.result.digits == "1237940031745266470152777795");  // 2^90 - 7540113804746346429
}

TEST_CASE("an epsilon below the limit of rounding is refused, or with a timeout raised to it") {
  const Specimen one{3, {{1}, {2}}, {{1, {0.3, 0.7}}}};
  CHECK_THROWS_WITH_AS(trace(one, Method::klm, 1e-13), doctest::Contains("rounding"), Error);
  CHECK(trace(one, Method::sampling, 1e-13).result.exact);  // decomposition gets there
  const Result raised = trace(one, Method::sampling, 1e-13, 4096, {.timeout = 1e6}).result;
  REQUIRE((raised.complete && !raised.exact && raised.epsilon));
  CHECK((*raised.epsilon > 1e-13 && *raised.epsilon < 1e-9));
  CHECK(near(raised.probability.to_double(), 0.65, *raised.epsilon));
  CHECK(trace(one, Method::automatic, 1e-300).result.exact);
}

TEST_CASE("bounds are rounded outwards from all their bits") {
  Formula formula(2);
  formula.add_cube({1});
  formula.add_cube({-1, 2});
  formula.add_cube({-1, -2});
  formula.set_weights(1, 1, 1e-20);
  const Result result = count(formula, {.method = Method::sampling});
  REQUIRE(!result.exact);
  CHECK(result.upper.to_double() > 2);
  CHECK(result.to_json().find(R"("upper":"2.00000000001")") != std::string::npos);
}

}  // namespace
}  // namespace dnfcount::test
