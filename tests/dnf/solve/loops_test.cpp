#include <doctest/doctest.h>

#include "core/text.hpp"
#include "dnf/api/access.hpp"
#include "tests/support/loops.hpp"
#include "tests/support/machine.hpp"
#include "tests/support/specimen.hpp"

namespace dnfcount::test {
namespace {

/// An instance whose one cube is `top`, with that literal's truth table. Its events are its first variables.
struct Example {
  dnf::Instance instance;
  dnf::Literal top = 0;
  std::vector<double> p;
  std::vector<bool> table;

  void add_events(std::vector<double> probabilities, bool weighted) {
    p = weighted ? std::move(probabilities) : std::vector(probabilities.size(), 0.5);
    for (const double each : p) weighted ? instance.add_event(dnf::pair_of(each)) : instance.add_variable();
  }

  [[nodiscard]] Formula formula() const {
    dnf::Instance copy = instance;
    dnf::Literal cube = top;
    copy.add_cube({&cube, 1});
    return detail::Access::wrap(std::move(copy));
  }

  /// With an event fixed, if one is given.
  [[nodiscard]] double probability(std::optional<std::size_t> event = {}, bool value = false) const {
    std::vector<double> changed = p;
    if (event) changed[*event] = value ? 1 : 0;
    double sum = 0;
    for (std::size_t x = 0; x < table.size(); ++x) sum += table[x] ? weight_of(changed, x) : 0;
    return sum;
  }
};

Example random_network(bool weighted, core::Random& random) {
  const RandomNetwork network(random);
  Example example;
  example.add_events(network.p, weighted);
  core::Watch watch;
  core::Pacer pacer(watch);
  const bool negated = random.below(2) == 0;
  example.top = add_reachability(example.instance, network.network, pacer) ^ (negated ? 1 : 0);
  for (std::size_t x = 0; x >> example.p.size() == 0; ++x)
    example.table.push_back(network.holds(x) != negated);
  return example;
}

/// Two strata of random voting gates. A gate may use any of its own stratum, and negate those of the one
/// below.
Example random_loops(std::uint32_t size, bool weighted, core::Random& random) {
  constexpr std::uint32_t kEvents = 8;
  Example example;
  example.add_events(random_probabilities(kEvents, random), weighted);
  dnf::Instance& instance = example.instance;
  for (std::uint32_t i = 0; i < 2 * size; ++i) {
    const std::uint32_t first = kEvents + i / size * size;
    std::vector<dnf::Literal> inputs(2 + random.below(3));
    for (dnf::Literal& input : inputs) input = dnf::make_literal(first + random.below(size));
    if (random.below(3) > 0) inputs[0] = random.below(2 * first);
    const std::size_t least = std::array<std::size_t, 4>{1, 2, 2, inputs.size()}[random.below(4)];
    instance.gates.add(instance.add_variable(), least, inputs, 0);
  }
  example.top = 2 * (kEvents + size) + random.below(2 * size);
  for (std::size_t x = 0; x >> kEvents == 0; ++x) {
    std::vector<bool> values(instance.variables);
    for (std::uint32_t i = 0; i < kEvents; ++i) values[i] = (x >> i & 1) != 0;
    const auto holds = [&](dnf::Literal literal) { return values[literal / 2] != dnf::is_negated(literal); };
    for (const std::uint32_t first : {0U, size}) {
      for (std::vector<bool> before; std::exchange(before, values) != values;) {
        for (std::uint32_t i = first; i < first + size; ++i) {
          const dnf::GateList::Gate gate = instance.gates[i];
          values[gate.variable] = std::count_if(gate.inputs.begin(), gate.inputs.end(), holds) >= gate.least;
        }
      }
    }
    example.table.push_back(holds(example.top));
  }
  return example;
}

/// A network, loops that are unrolled at once, or loops that are too tangled for that.
Example random_example(int round, bool weighted, core::Random& random) {
  return round % 4 < 2 ? random_network(weighted, random)
                       : random_loops(round % 4 == 2 ? 4 : 90, weighted, random);
}

/// That the corners of a grid are cut apart. Each link fails with `failure`.
Formula grid(std::uint32_t side, double failure) {
  dnf::Instance instance;
  dnf::Network network;
  for (std::uint32_t i = 0; i < side * side; ++i) {
    const std::uint32_t node = network.add_node();
    const auto add_link = [&](std::uint32_t from) {
      network.links.push_back({from, node, true, {dnf::negation(instance.add_event(dnf::pair_of(failure)))}});
    };
    if (i % side > 0) add_link(node - 1);
    if (i >= side) add_link(node - side);
  }
  network.set_terminals(std::array{1U, side * side});
  core::Watch watch;
  core::Pacer pacer(watch);
  dnf::Literal cut = dnf::negation(add_reachability(instance, network, pacer));
  instance.add_cube({&cut, 1});
  return detail::Access::wrap(std::move(instance));
}

TEST_CASE("loops and networks are counted as brute force does") {
  core::Random random(1);
  int open = 0;
  int estimated = 0;
  for (int round = 0; round < (kSanitized ? 120 : 600); ++round) {
    CAPTURE(round);
    const bool weighted = round % 5 > 0;
    const Example example = random_example(round, weighted, random);
    const double truth = example.probability();
    const Method method = std::array{Method::automatic, Method::exact, Method::diagram}[round % 3];
    const Result result = count(example.formula(), {0.1, 1e-9, 1, method});
    REQUIRE(result.complete);
    REQUIRE(near(result.probability.to_double(), truth, result.exact ? 1e-11 : 0.1));
    if (result.exact && !weighted)
      REQUIRE(result.digits == std::to_string(std::count(example.table.begin(), example.table.end(), true)));
    open += truth > 0 && truth < 0.99999 ? 1 : 0;
    estimated += result.exact ? 0 : 1;
  }
  CHECK(open > 60);
  CHECK(estimated > 0);
}

TEST_CASE("conditions, importance and samples work through loops") {
  core::Random random(2);
  for (int round = 0; round < (kSanitized ? 24 : 120); ++round) {
    CAPTURE(round);
    Example example = random_example(round, true, random);
    const double truth = example.probability();
    if (truth < 1e-4 || example.p.size() < 2) continue;
    const Formula formula = example.formula();
    const Options options{0.1, 1e-9};
    const Result given = probability_given(formula, -2, options);
    REQUIRE(near(given.count.to_double(), example.probability(1, false), given.exact ? 1e-11 : 0.1));

    std::vector<bool> listed(example.p.size());
    const auto birnbaum = [&](std::size_t i) {
      return example.probability(i, true) - example.probability(i, false);
    };
    for (const EventImportance& event : importance(formula, options).events) {
      listed.at(event.variable - 1) = true;
      REQUIRE(event.birnbaum.lower.to_double() <= birnbaum(event.variable - 1) + 1e-11);
      REQUIRE(event.birnbaum.upper.to_double() >= birnbaum(event.variable - 1) - 1e-11);
    }
    for (std::size_t i = 0; i < listed.size(); ++i) REQUIRE((listed[i] || std::abs(birnbaum(i)) < 1e-11));

    // By Hoeffding's bound, a frequency is off by 0.15 with a probability under 1e-9.
    constexpr std::size_t kSamples = 500;
    const Samples samples = sample(formula, kSamples, options);
    REQUIRE(samples.models.size() == kSamples);
    std::vector<double> frequencies(example.p.size());
    for (const std::vector<bool>& model : samples.models) {
      std::size_t x = 0;
      for (std::size_t i = 0; i < frequencies.size(); ++i) {
        x |= std::size_t{model.at(i)} << i;
        frequencies[i] += model[i] ? 1.0 / kSamples : 0;
      }
      REQUIRE(example.table[x]);
    }
    for (std::size_t i = 0; i < frequencies.size(); ++i)
      REQUIRE(std::abs(frequencies[i] - example.p[i] * example.probability(i, true) / truth) < 0.15);
  }
}

TEST_CASE("a negation inside a loop is an error that shows the loop") {
  Formula formula(5);
  formula.add_gate(3, 1, {1, -4});
  formula.add_gate(4, 2, {2, 5});
  formula.add_gate(5, 1, {3, 4});
  formula.add_cube({5});
  CHECK_THROWS_WITH_AS(count(formula), doctest::Contains("3 -> not 4 -> 5 -> 3"), Error);
}

// Each corner is cut off by two links, and in two ways by three. All larger cuts add under 1e-5 of that.
TEST_CASE("a loop beside a false gate is not multiplied out") {
  std::string text = "p dnf 105 101\ng 3 1 1 4 0\ng 4 1 2 3 0\ng 5 1 0\n3 5 0\n";
  for (int variable = 6; variable <= 105; ++variable) text += core::text(variable, " 0\n");
  const Result result = count(Formula::parse(text), {.method = Method::exact});
  CHECK(result.count.to_double() == doctest::Approx(0x1p102));
}

TEST_CASE("a ring whose opposite links share their variables is joined in series") {
  constexpr std::uint32_t kHalf = 1000;
  dnf::Network ring;
  Example example;
  example.add_events(std::vector(kHalf, 0.999), true);
  for (std::uint32_t i = 0; i < 2 * kHalf; ++i) {
    const std::uint32_t node = ring.add_node();
    ring.links.push_back({node, node % (2 * kHalf) + 1, true, {dnf::make_literal(i % kHalf)}});
  }
  ring.set_terminals(std::array{1U, kHalf + 1});
  core::Watch watch;
  core::Pacer pacer(watch);
  example.top = add_reachability(example.instance, ring, pacer);
  const Result result = count(example.formula());
  CHECK(result.exact);
  CHECK(result.count.to_double() == doctest::Approx(std::pow(0.999, kHalf)));
}

TEST_CASE("a large grid's rare disconnection is found, and the corners' links matter most") {
  const Formula formula = grid(kSanitized ? 12 : 24, 1e-3);
  const Result result = count(formula, {1e-3, 1e-6});
  CHECK(near(result.count.to_double(), 2e-6 + 4e-9, 1.1e-3));
  CHECK_FALSE(result.exact);
  const Importance ranked = importance(grid(12, 1e-3), {0.05, 1e-6});
  REQUIRE(ranked.answer.result.complete);
  for (std::size_t i = 0; i < 4; ++i)
    CHECK(std::abs(ranked.events[i].criticality.value.to_double() - 0.5) < 0.1);
  CHECK(ranked.events[4].criticality.value.to_double() < 0.1);
  CHECK(near(probability_given(formula, 1, {0.01, 1e-6}).count.to_double(), 1e-3 + 2e-6, 0.011));
}

TEST_CASE("trials on a network agree with its exact value, and repeat on any threads and instruction set") {
  const Formula formula = grid(9, 0.3);
  const double truth = count(formula, {.method = Method::exact}).count.to_double();
  const Options options{0.05, 1e-6};
  const Result first = count(formula, options, {1});
  CHECK_FALSE(first.exact);
  CHECK(near(first.count.to_double(), truth, 0.05));
  on_every_isa([&](core::Isa isa) {
    CHECK(count(formula, options, {3, std::string(name(isa))}).count.to_double() == first.count.to_double());
  });
}

TEST_CASE("a network past the memory limit is refused by the exact method, and stopped with its bounds") {
  const Formula formula = grid(24, 0.01);
  CHECK_THROWS_WITH_AS(count(formula, {.method = Method::exact, .memory_limit_mib = 4}),
                       doctest::Contains("memory limit"), Error);
  std::stop_source stop;
  Runtime runtime{.stop = stop.get_token()};
  runtime.log = [&](std::string_view line) {
    if (line.find("give the bounds") != std::string_view::npos) stop.request_stop();
  };
  const Result stopped = count(formula, {1e-9}, runtime);
  CHECK_FALSE(stopped.complete);
  CHECK(stopped.lower.to_double() > 1e-4);
  CHECK(stopped.lower.to_double() < 2.0403e-4);
  CHECK(stopped.upper.to_double() > 2.0403e-4);
}

}  // namespace
}  // namespace dnfcount::test
