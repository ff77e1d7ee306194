#include <doctest/doctest.h>

#include "core/text.hpp"
#include "dnf/engines/bdd/ordering.hpp"
#include "dnf/engines/factories.hpp"
#include "dnf/solve/importance/conditioning.hpp"
#include "perf/calibration/join.hpp"
#include "perf/calibration/worlds.hpp"
#include "tests/support/gates.hpp"
#include "tests/support/machine.hpp"

namespace dnfcount::test {
namespace {

using perf::SmallFormula;

SmallFormula small_formula(std::span<const double> chances, bool gates, core::Random& random) {
  std::vector<double> p(2 + random.below(9));
  for (double& one : p) one = chances[random.below(chances.size())];
  const auto cubes = static_cast<int>(1 + random.below(gates ? 3 : 25));
  return SmallFormula::random("", p, gates ? static_cast<int>(1 + random.below(12)) : 0, cubes,
                              static_cast<int>(1 + random.below(4)), random.below(4), random);
}

/// A join that is too hard to be exact in passing, with its R rows first.
Formula hard_join(int r_rows, int t_rows, double p) {
  std::vector<double> probabilities;
  const perf::SmallJoin join(r_rows, t_rows, p, 3, probabilities);
  return SmallFormula{"", probabilities, {}, join.cubes}.formula();
}

const EventImportance& entry(const Importance& found, std::uint32_t variable) {
  const auto at = std::find_if(found.events.begin(), found.events.end(),
                               [&](const EventImportance& event) { return event.variable == variable; });
  REQUIRE(at != found.events.end());
  return *at;
}

TEST_CASE("exact importance agrees with brute force, to its last digits, for tiny and certain events too") {
  core::Random random(1);
  for (int round = 0; round < 1200; ++round) {
    INFO("round ", round);
    const SmallFormula small =
        small_formula(std::array{0.5, 0.3, 0.9, 0.02, 1e-300, 1 - 0x1p-50, 0.0, 1.0}, round % 2 == 0, random);
    const Importance found =
        importance(small.formula(),
                   {.method = std::array{Method::automatic, Method::exact, Method::diagram}[round % 3]});
    CHECK((found.answer.result.exact && found.answer.result.complete));
    CHECK(perf::covers(found, small, small.truth()));
    for (std::size_t i = 1; i < found.events.size(); ++i)
      CHECK_FALSE(perf::value_of(found.events[i - 1].criticality.value) <
                  perf::value_of(found.events[i].criticality.value));
  }
}

TEST_CASE("a derivative keeps its digits under merged variables, and one that cancels is 0") {
  const auto birnbaum = [](std::string_view weights, std::string_view lines) {
    const Importance found =
        importance(Formula::parse(core::text("p dnf 9 0\n", weights, lines), {.ignore_header = true}));
    REQUIRE(found.answer.result.exact);
    return entry(found, 1).birnbaum.value.to_string(10);
  };
  CHECK(birnbaum("w 2 0.3\nw 3 0.3\nw 4 1e-40\n", "1 2 0\n1 4 0\n-1 3 0\n") == "7e-41");
  CHECK(birnbaum("w 2 0.3\nw 3 0.3\nw 4 1e-200\n",
                 "g 5 1 2 4 0\ng 6 2 1 5 0\ng 7 2 -1 3 0\ng 8 1 6 7 0\n8 0\n") == "7e-201");
  CHECK(birnbaum("w 2 0.1\nw 3 0.1\nw 4 0.01\n", "1 2 3 0\n-1 4 0\n") == "0");
  CHECK(birnbaum("w 2 1/3\nw 3 3/7\nw 4 1/7\n", "1 2 3 0\n-1 4 0\n") == "0");
  CHECK(birnbaum("w 2 0.1\nw 3 0.1\nw 4 0.01\nw 5 1e-50\n", "1 2 3 0\n1 5 0\n-1 4 0\n") == "9.9e-51");
  // Two of three events of 0.1 have the probability 0.028.
  CHECK(birnbaum("w 2 0.1\nw 3 0.1\nw 4 0.1\nw 5 0.028\nw 6 1e-60\n",
                 "g 7 2 2 3 4 0\n1 7 0\n-1 5 0\n-1 6 0\n") == "-9.72e-61");
}

TEST_CASE("a derivative that cancels is 0 where weights are rounded ratios, as those of alternatives are") {
  const auto choice = [](std::int64_t alternative, double p) {
    return Event::choice("c", Key::integer(0), Key::integer(alternative), p);
  };
  Event first = Event::tuple("x", Key::integer(0), 0.5);
  Event second = !first;
  first &= choice(0, 0.1);
  second &= Event::tuple("y", Key::integer(0), 0.1);
  Event never = Event::tuple("z", Key::integer(0), 0);
  never &= Event::at_least(1, std::array{choice(1, 0.3), choice(2, 0.47)});
  const Importance found = importance(Event::at_least(1, std::array{first, second, never}));
  const auto x = std::find_if(found.events.begin(), found.events.end(), [](const EventImportance& event) {
    return event.name.find("\"x\"") != std::string::npos;
  });
  REQUIRE(x != found.events.end());
  CHECK(x->birnbaum.value.mantissa == 0);
}

TEST_CASE("estimated importance holds the truth and is as narrow as promised") {
  core::Random random(2);
  for (int round = 0; round < 300; ++round) {
    INFO("round ", round);
    SmallFormula small = small_formula(std::array{0.5, 0.3, 0.7, 0.02, 1e-300, 0.0}, round % 3 == 0, random);
    small.gates.resize(std::min<std::size_t>(small.gates.size(), 2));
    if (round % 3 == 0) small.cubes = {{static_cast<int>(small.p.size() + small.gates.size())}};
    const Importance found =
        importance(small.formula(), {0.1, 1e-6, 1, round % 10 == 0 ? Method::symbolic : Method::sampling});
    CHECK(found.answer.result.complete);
    CHECK(perf::covers(found, small, small.truth()));
    CHECK(perf::is_narrow(found, 0.1));
  }
}

TEST_CASE("each estimator for gates bounds all derivatives on its own") {
  core::Random random(3);
  for (int round = 0; round < 90; ++round) {
    INFO("round ", round);
    RandomCircuit gates(10, 14, random);
    const double probability = gates.probability();
    if (probability < 0.05) continue;
    Machine machine;
    const dnf::Formula formula({gates.distribution, gates.circuit, {gates.top}}, machine.watch);
    const dnf::WeightedCircuit& cone = formula.gates();
    const core::Wide one(1);
    const dnf::Resources resources{machine.context, {1e9}};
    dnf::DerivativeBounds estimates(cone.distribution, std::vector<dnf::Sensitivity>(10, {one, {one, one}}),
                                    0.1, resources, dnf::DeltaBudget(1e-6));
    estimates.bounds().prove(core::around(core::Wide(probability), 1e-9));
    const std::shared_ptr<dnf::VariableOrdering> ordering = orderings_of(formula, resources).for_bdds[0];
    ordering->advance({});
    const auto simulation = make_fault_simulation(cone, estimates, random.fork(round));
    const auto bdds = make_bdd_derivatives(ordering, estimates);
    dnf::Conditioning conditioning(
        formula, estimates,
        {machine.context, {1e9}, {.exact_bdds = true, .bdd_bounds = true}, 0, random.fork(round)}, 1);
    dnf::Engine& engine =
        *std::array<dnf::Engine*, 3>{simulation.get(), bdds.get(), &conditioning}[round % 3];
    for (estimates.review(); !estimates.open().empty(); engine.advance({1e6, true})) engine.forecast();
    for (dnf::Variable v = 0; v < 10; ++v) {
      std::array<double, 2> given{};
      for (const std::size_t side : {0, 1}) {
        gates.distribution = cone.distribution;
        gates.distribution.set(v, dnf::negated_if(side == 1, std::array{one, core::Wide()}));
        given[side] = gates.probability();
      }
      const core::SignedRange range = estimates.figures(v)[0].range;
      const core::Signed slope = core::Signed::difference(core::Wide(given[0]), core::Wide(given[1]));
      CHECK((range.clamp(slope) - slope).magnitude().to_double() < 1e-12);
      CHECK((range.upper - range.lower).magnitude().to_double() <= 0.2 * probability);
    }
  }
}

TEST_CASE(
    "a hard core among easy parts, with merged and negated variables, is estimated around its exact "
    "importance") {
  std::vector<double> p;
  const perf::SmallJoin join(13, 60, 0.1, 3, p);
  SmallFormula wrapped{"", p};
  const int first = static_cast<int>(p.size()) + 1;
  wrapped.p.insert(wrapped.p.end(), {1e-5, 0.9, 1e-7, 0.5, 0.0});
  for (std::vector<int> cube : join.cubes) {
    cube.insert(cube.end(), {first, -(first + 1)});
    if (cube[0] == 1) cube.push_back(-(first + 3));
    wrapped.cubes.push_back(cube);
  }
  wrapped.cubes.insert(wrapped.cubes.end(), {{first + 2}, {first + 4, 2}});
  const Formula formula = wrapped.formula();
  const Importance exact = importance(formula, {.method = Method::exact});
  const Importance found = importance(formula, {0.1, 1e-6});
  REQUIRE((exact.answer.result.exact && !found.answer.result.exact));
  REQUIRE(found.events.size() == wrapped.p.size());
  CHECK(perf::is_narrow(found, 0.1));
  for (const EventImportance& event : found.events) {
    for (std::size_t k = 0; k < 5; ++k) {
      const long double truth = perf::value_of(perf::measures_of(entry(exact, event.variable))[k].value);
      CHECK(perf::value_of(perf::measures_of(event)[k].lower) <= truth + 1e-13L * std::abs(truth));
      CHECK(perf::value_of(perf::measures_of(event)[k].upper) >= truth - 1e-13L * std::abs(truth));
    }
  }
}

TEST_CASE("importance and samples do not depend on the threads or the instruction set") {
  const Formula formula = hard_join(12, 200, 0.02);
  const auto report = [&](const Runtime& runtime) {
    const Importance found = importance(formula, {.epsilon = 0.1, .method = Method::sampling}, runtime);
    return Presentation::with_samples(Presentation::with_importance("{ }", found),
                                      sample(formula, 700, {}, runtime));
  };
  const std::string first = report({1});
  on_every_isa([&](core::Isa isa) { CHECK(report({3, std::string(name(isa))}) == first); });
}

TEST_CASE("a monotone formula gets no negative importance, and a stopped run keeps its intervals") {
  const Formula formula = hard_join(6, 30, 0.1);
  const Importance exact = importance(formula, {.method = Method::exact});
  std::stop_source stop;
  const auto log = [&](std::string_view line) {
    if (line.find("a round for") != std::string_view::npos) stop.request_stop();
  };
  const Importance found =
      importance(formula, {0.01, 1e-6, 1, Method::sampling}, {.stop = stop.get_token(), .log = log});
  CHECK_FALSE(found.answer.result.complete);
  REQUIRE(found.events.size() == exact.events.size());
  for (const EventImportance& event : found.events) {
    const double truth = entry(exact, event.variable).birnbaum.value.to_double();
    CHECK(event.birnbaum.lower.to_double() >= 0);
    CHECK((event.birnbaum.lower.to_double() <= truth && truth <= event.birnbaum.upper.to_double()));
  }
}

TEST_CASE("an unweighted count keeps all its digits, and gives Banzhaf values") {
  Formula formula(200);
  formula.add_cube({1, 2});
  formula.add_cube({2, -3});
  formula.add_cube({3, 4, 1});
  const Importance found = importance(formula);
  CHECK(found.answer.result.digits == count(formula).digits);
  CHECK(found.events.size() == 4);
  CHECK(entry(found, 2).birnbaum.value.to_double() == 0.625);
  CHECK(entry(found, 3).birnbaum.value.to_string() == "-0.125");
}

TEST_CASE("samples are models, over the counted variables alone") {
  core::Random random(4);
  for (int round = 0; round < 300; ++round) {
    INFO("round ", round);
    const SmallFormula small =
        small_formula(std::array{0.5, 0.3, 0.02, 1e-300, 0.0, 1.0}, round % 2 == 0, random);
    const Samples samples = sample(small.formula(), 20);
    CHECK(samples.complete);
    CHECK(samples.variables.size() == small.p.size());
    CHECK(samples.models.size() == (small.truth().probability > 0 ? 20 : 0));
    for (const std::vector<bool>& model : samples.models) {
      std::size_t world = 0;
      for (std::size_t i = 0; i < model.size(); ++i) world |= std::size_t{model[i] ? 1U : 0U} << i;
      CHECK((small.holds(world) && small.weight(world) > 0));
    }
  }
  const Samples projected = sample(Formula::parse("p dnf 9 1\nc p show 7 2 0\n-2 3 0\n"), 50);
  CHECK(projected.variables == std::vector<std::uint32_t>{2, 7});
  CHECK(std::count(projected.models.begin(), projected.models.end(), std::vector{false, true}) > 5);
  CHECK_THROWS_WITH_AS(sample(Formula(2000000000), 1), doctest::Contains("memory limit"), Error);
}

}  // namespace
}  // namespace dnfcount::test
