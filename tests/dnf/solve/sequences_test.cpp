// What the sequences of a plant need: common factors, many easy systems beside a hard one, and cores that
// recur.

#include <doctest/doctest.h>

#include "core/text.hpp"
#include "dnf/engines/transform/factoring.hpp"
#include "perf/calibration/gated_joins.hpp"
#include "tests/support/machine.hpp"

namespace dnfcount::test {
namespace {

/// By brute force.
double sum_of_models(const dnf::WeightedCircuit& gates) {
  const dnf::Circuit& circuit = gates.circuit;
  double sum = 0;
  for (std::uint32_t x = 0; x >> circuit.variables() == 0; ++x) {
    std::vector<bool> values;
    double weight = 1;
    for (dnf::Variable v = 0; v < circuit.variables(); ++v) {
      values.push_back((x >> v & 1) != 0);
      weight *= gates.distribution.probability(dnf::make_literal(v, !values.back())).to_double();
    }
    const auto holds = [&](dnf::Literal literal) {
      return values[dnf::variable_of(literal)] != dnf::is_negated(literal);
    };
    for (dnf::Variable gate = circuit.variables(); gate < circuit.size(); ++gate)
      values.push_back(
          std::cmp_greater_equal(std::ranges::count_if(circuit.inputs(gate), holds), circuit.least(gate)));
    if (holds(gates.outputs[0])) sum += weight;
  }
  return sum;
}

TEST_CASE("taking out common factors keeps the probability of random gates") {
  constexpr std::uint32_t kVariables = 6;
  core::Random random(1);
  core::Watch watch;
  core::Pacer pacer(watch);
  int changed = 0;
  for (int round = 0; round < 1000; ++round) {
    INFO("round ", round);
    dnf::WeightedCircuit gates{dnf::Distribution(kVariables), dnf::Circuit(kVariables), {0}};
    for (dnf::Variable v = 0; v < kVariables; ++v) gates.distribution.set(v, dnf::pair_of(1 / (2.1 + v)));
    for (std::uint64_t left = 2 + random.below(10); left > 0; --left) {
      std::vector<dnf::Literal> inputs = {gates.outputs[0]};
      for (std::uint64_t more = 1 + random.below(2); more > 0; --more)
        inputs.push_back(static_cast<dnf::Literal>(random.below(2 * std::uint64_t{gates.circuit.size()})));
      gates.outputs[0] = gates.circuit.at_least(1 + random.below(inputs.size()), inputs, pacer);
    }
    const std::optional<dnf::WeightedCircuit> factored = dnf::with_common_factors_out(gates, watch);
    if (!factored) continue;
    ++changed;
    CHECK(std::abs(sum_of_models(*factored) - sum_of_models(gates)) < 1e-14);
  }
  CHECK(changed > 200);
}

TEST_CASE("a rare event that all paths need is taken out, and easy systems do not make the hard one rare") {
  const perf::SmallFormula above{
      "", {0, 0, 0, 0, 0, 0, 1e-12, 0.3, 0.2}, {}, {{1, 2, 3, 4, 5, 6, 7, 8}, {1, 2, 3, 4, 5, 6, 7, 9}}};
  std::vector<perf::GatedJoins::Shape> shapes(5, {3, 5, 0.02});
  shapes.push_back({13, 16, 0.3});
  const perf::GatedJoins gated(above, shapes);
  std::string log;
  const Importance found =
      importance(gated.whole.formula(), {0.1, 1e-6}, {.log = [&](std::string_view line) { log += line; }});
  CHECK(found.answer.result.complete);
  CHECK(perf::is_narrow(found, 0.1));
  CHECK(perf::covers(found, gated.whole, gated.truth()));
  CHECK(log.find("conditioning leads") == std::string::npos);
}

TEST_CASE("targets share the exact gradient of a core, but not with one whose probabilities differ") {
  constexpr int kPumps = 8;
  Model model;
  for (const std::string system : {"a", "b"}) {
    std::vector<std::string> pairs;
    const auto pump = [&](int i) { return core::text(system, "-pump", i % kPumps); };
    for (int i = 0; i < kPumps; ++i) model.add_event(pump(i), (system == "a" ? 0.05 : 0.07) * (i + 1));
    for (int i = 0; i < kPumps; ++i)
      model.add_gate(pairs.emplace_back(core::text(system, "-pair", i)), 1,
                     std::vector<Model::Input>{{pump(i)}, {pump(i + 1)}});
    std::vector<Model::Input> inputs;
    inputs.reserve(pairs.size());
    for (const std::string& pair : pairs) inputs.push_back({pair});
    model.add_gate(system, kPumps / 2, inputs);
  }
  const std::vector<std::string> names = {"first", "second", "third"};
  for (std::size_t i = 0; i < names.size(); ++i) {
    const std::string start = names[i] + "-start";
    model.add_event(start, 1e-3 * static_cast<double>(i + 1));
    model.add_gate(names[i], 2, std::vector<Model::Input>{{start}, {i < 2 ? "a" : "b"}});
  }
  int solved = 0;
  const auto log = [&](std::string_view line) { solved += line.starts_with("diagram: exact") ? 1 : 0; };
  const std::vector<Importance> together =
      importance(model, names, {.method = Method::diagram}, {.log = log});
  CHECK(solved == 2);
  for (std::size_t i = 0; i < names.size(); ++i) {
    const Importance alone =
        importance(model, std::span(names).subspan(i, 1), {.method = Method::diagram})[0];
    REQUIRE(together[i].events.size() == kPumps + 1);
    CHECK(together[i].answer.result.exact);
    for (std::size_t k = 0; k < alone.events.size(); ++k)
      CHECK(together[i].events[k].birnbaum.value.to_string(12) ==
            alone.events[k].birnbaum.value.to_string(12));
  }
}

}  // namespace
}  // namespace dnfcount::test
