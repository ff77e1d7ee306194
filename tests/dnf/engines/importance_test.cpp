#include <doctest/doctest.h>

#include "core/text.hpp"
#include "dnf/engines/gates/gate_orders.hpp"
#include "dnf/engines/importance/conditioning.hpp"
#include "dnf/engines/importance/enclosure.hpp"
#include "dnf/engines/importance/flip_trials.hpp"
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

TEST_CASE("each estimator for gates closes a study on its own, around the true slopes") {
  core::Random random(3);
  for (int round = 0; round < 90; ++round) {
    INFO("round ", round);
    RandomCircuit gates(10, 14, random);
    const double probability = gates.probability();
    if (probability < 0.05) continue;
    const dnf::NestedFormula cone{gates.distribution, gates.circuit, {gates.top}};
    Machine machine;
    const core::Wide one(1);
    dnf::Study study(cone.distribution, std::vector<dnf::Demand>(10, {one, {one, one}}), {}, one, 0.1,
                     {machine.context, {1e9}, dnf::Purse(1e-6), dnf::Purse(0)});
    study.evidence().prove(core::around(core::Wide(probability), 1e-9));
    const std::shared_ptr<dnf::LazyLayout> layout = layouts_of(cone, study.resources())[0];
    layout->advance({});
    dnf::FlipTrials flips(cone, study, random.fork(round));
    dnf::Enclosure enclosure(layout, study);
    dnf::Conditioning conditioning(
        cone, study,
        {"auto", {.exact_diagrams = true, .bounding_diagrams = true}, 0, 0, false, random.fork(round)}, 1);
    dnf::Contender& engine = *std::array<dnf::Contender*, 3>{&flips, &enclosure, &conditioning}[round % 3];
    for (study.review(); !study.open().empty(); engine.advance({1e6, true})) engine.outlook();
    for (dnf::Variable v = 0; v < 10; ++v) {
      std::array<double, 2> given{};
      for (const std::size_t side : {0, 1}) {
        gates.distribution = cone.distribution;
        gates.distribution.set(v, dnf::negated_if(side == 1, {one, core::Wide()}));
        given[side] = gates.probability();
      }
      const core::SignedRange range = study.figures(v)[0].range;
      const core::Signed slope = core::Signed::difference(core::Wide(given[0]), core::Wide(given[1]));
      CHECK((range.clamp(slope) - slope).magnitude().to_double() < 1e-12);
      CHECK((range.upper - range.lower).magnitude().to_double() <= 0.2 * probability);
    }
  }
}

TEST_CASE(
    "a hard core in a shell, with merged and negated variables, is estimated around its exact importance") {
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
      importance(formula, {0.002, 1e-6, 1, Method::sampling}, {.stop = stop.get_token(), .log = log});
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
