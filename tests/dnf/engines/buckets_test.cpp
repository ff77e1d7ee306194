#include <doctest/doctest.h>

#include <numeric>

#include "dnf/engines/derivative_bounds.hpp"
#include "dnf/engines/factories.hpp"
#include "tests/dnf/engines/traced.hpp"
#include "tests/support/gates.hpp"
#include "tests/support/machine.hpp"

namespace dnfcount::test {
namespace {

/// A formula of cubes or gates with its truth table, on which bucket elimination runs alone.
struct Tabulated {
  Tabulated(int round, core::Random& random) {
    const RandomCircuit gates(9, 3 + round % 12, random);
    dnf::Distribution distribution = round % 5 == 0 ? dnf::Distribution(9, true) : gates.distribution;
    if (round % 5 == 1) {
      for (dnf::Variable v = 0; v < 9; ++v) distribution.set(v, {core::Wide(3, -700), core::Wide(1)});
    }
    if (round % 2 == 0) {
      table = gates.table;
      formula.emplace(dnf::WeightedCircuit{distribution, gates.circuit, {gates.top}}, machine.watch);
      return;
    }
    dnf::CubeList cubes;
    table.resize(512);
    for (int cube = 0; cube < 4 + round % 16; ++cube) {
      const std::uint64_t word = random();
      const std::uint64_t used = (word & word >> 9 & 511) | 3U << random.below(8);
      const std::uint64_t signs = word >> 18 | word >> 27;
      for (dnf::Variable v = 0; v < 9; ++v) {
        if ((used >> v & 1) != 0) cubes.literals.push_back(dnf::make_literal(v, (signs >> v & 1) == 0));
      }
      cubes.end_cube();
      for (std::size_t x = 0; x < 512; ++x) table[x] = table[x] || ((x ^ signs) & used) == 0;
    }
    formula.emplace(std::make_unique<dnf::Dnf>(distribution, std::move(cubes)));
  }

  /// The probability, given a literal if there is one.
  [[nodiscard]] core::Wide truth(std::optional<dnf::Literal> given = std::nullopt) const {
    core::Wide sum;
    for (std::size_t x = 0; x < table.size(); ++x) sum = table[x] ? sum + weight(x, given) : sum;
    return sum;
  }
  [[nodiscard]] core::Wide weight(std::size_t x, std::optional<dnf::Literal> given = std::nullopt) const {
    core::Wide product(1);
    for (dnf::Variable v = 0; v < 9; ++v) {
      const dnf::Literal literal = dnf::make_literal(v, (x >> v & 1) == 0);
      if (given == dnf::negation(literal)) return {};
      if (given != literal) product = product * formula->distribution().probability(literal);
    }
    return product;
  }

  Machine machine;
  std::optional<dnf::Formula> formula;
  std::vector<bool> table;
};

template <class IsDone>
void run_engine(dnf::Engine& engine, IsDone is_done) {
  for (dnf::Forecast next = engine.forecast(); !is_done() && std::isfinite(std::min(next.step, next.finish));
       next = engine.forecast())
    engine.advance({3000, true});
}

std::optional<dnf::Probability> by_buckets(const dnf::Formula& formula, Machine machine,
                                           dnf::GradientRequest* gradient = nullptr, double memory = 1e9) {
  dnf::Resources resources{machine.context, {memory}};
  dnf::Query query{resources, {0}, core::Random(0)};
  query.gradient = gradient;
  run_engine(*dnf::make_bucket_elimination(formula, query, false), [&] { return query.bounds.settled; });
  return query.bounds.exact;
}

bool agree(const core::Wide& a, const core::Wide& b) {
  return core::Signed::difference(a, b).magnitude() <= b.shifted(-90);
}

/// Each variable makes a cube with each of `width` earlier ones. In a k-tree those are all neighbours, which
/// keeps the treewidth at `width`, although BDDs are large.
Specimen random_pairs(int variables, int width, bool is_k_tree) {
  core::Random random(3);
  Specimen pairs{variables};
  std::vector<std::vector<int>> cliques(1, std::vector<int>(width));
  std::iota(cliques[0].begin(), cliques[0].end(), 1);
  for (int v = 1; v <= variables; ++v) {
    pairs.weights[v] = {(1 + v % 7) / 256.0, 1 - (1 + v % 7) / 256.0};
    if (v <= width) continue;
    std::vector<int> clique = cliques[cliques.size() / 2];
    for (const int other : clique)
      pairs.cubes.push_back({is_k_tree ? other : 1 + static_cast<int>(random.below(v - 1)), v});
    clique[random.below(width)] = v;
    cliques.push_back(clique);
  }
  return pairs;
}

TEST_CASE("bucket elimination bounds every derivative, also one that is 0") {
  core::Random random(5);
  int zeros = 0;
  for (int round = 0; round < 60; round += 2) {
    Tabulated example(round, random);
    const dnf::Resources resources{example.machine.context, {1e9}};
    const std::vector<dnf::Sensitivity> wanted(9, {core::Wide(1), {core::Wide(1), core::Wide(1)}});
    dnf::DerivativeBounds bounds(example.formula->distribution(), wanted, 0.05, resources,
                                 dnf::DeltaBudget());
    run_engine(*dnf::make_bucket_derivatives(*example.formula, bounds), [] { return false; });
    for (dnf::Variable v = 0; v < 9; ++v) {
      const double truth = example.truth(dnf::make_literal(v)).to_double() -
                           example.truth(dnf::make_literal(v, true)).to_double();
      const core::SignedRange range = bounds.figures(v)[0].range;
      CHECK((range.lower - core::Signed(core::Wide(std::abs(truth)), truth < 0)).magnitude() <
            core::Wide(1e-14));
      CHECK((range.upper - range.lower).magnitude() < core::Wide(1e-18));
      zeros += truth == 0 ? 1 : 0;
    }
  }
  CHECK(zeros > 0);
}

TEST_CASE("bucket elimination has 90 bits of a probability and its derivatives, and every digit of a count") {
  core::Random random(1);
  int gradients = 0;
  for (int round = 0; round < (kSanitized ? 30 : 150); ++round) {
    CAPTURE(round);
    Tabulated example(round, random);
    const dnf::Probability found = by_buckets(*example.formula, Machine()).value();
    REQUIRE(agree(found.value, example.truth()));
    if (example.formula->distribution().integral())
      REQUIRE(found.fraction.value().shifted(9).digits() ==
              std::to_string(std::count(example.table.begin(), example.table.end(), true)));
    on_every_isa([&](core::Isa isa) {
      REQUIRE(by_buckets(*example.formula, Machine(isa)).value().value == found.value);
    });
    on_every_isa([&](core::Isa isa) {
      dnf::GradientRequest request{0};
      if (!by_buckets(*example.formula, Machine(isa), &request)) return;
      gradients += isa == core::choose_isa("") ? 1 : 0;
      for (dnf::Variable v = 0; v < 9; ++v) {
        const dnf::Derivative& derivative = request.found.value().derivatives[v];
        const core::Wide high = example.truth(dnf::make_literal(v));
        const core::Wide low = example.truth(dnf::make_literal(v, true));
        REQUIRE(agree(derivative.given[0], high));
        REQUIRE(agree(derivative.given[1], low));
        REQUIRE((derivative.birnbaum - core::Signed::difference(high, low)).magnitude() <=
                (high + low).shifted(-90));
      }
    });
  }
  CHECK(gradients > (kSanitized ? 8 : 50));
}

TEST_CASE("bucket elimination leaves a derivative that cancels to the other engines") {
  dnf::Distribution distribution(3);
  distribution.set(2, dnf::pair_of(1e-25));
  dnf::CubeList cubes;
  cubes.push_back(std::array{dnf::make_literal(0)});
  cubes.push_back(std::array{dnf::make_literal(1), dnf::make_literal(2)});
  const dnf::Formula formula(std::make_unique<dnf::Dnf>(distribution, std::move(cubes)));
  dnf::GradientRequest request{0};
  CHECK(by_buckets(formula, Machine()).has_value());
  CHECK_FALSE(by_buckets(formula, Machine(), &request).has_value());
}

TEST_CASE("bucket elimination draws models by their weights") {
  constexpr std::uint64_t kDraws = kSanitized ? 300 : 3000;
  core::Random random(2);
  for (int round = 0; round < 12; ++round) {
    CAPTURE(round);
    Tabulated example(round, random);
    std::array<double, 9> ones = {};
    int wrong = 0;
    dnf::SampleRequest samples{kDraws, [&](const dnf::Assignment& model) {
                                 std::size_t x = 0;
                                 for (std::size_t v = 0; v < 9; ++v) x |= (model[v] ? 1U : 0U) << v;
                                 for (std::size_t v = 0; v < 9; ++v) ones[v] += model[v] ? 1 : 0;
                                 wrong += example.table[x] ? 0 : 1;
                               }};
    const dnf::Resources resources{example.machine.context, {1e9}};
    run_engine(*dnf::make_bucket_sampler(*example.formula, samples, resources, random.fork(round)),
               [&] { return samples.wanted == 0 || samples.impossible; });
    REQUIRE(samples.impossible == example.truth().is_zero());
    REQUIRE(wrong == 0);
    for (dnf::Variable v = 0; v < 9 && !samples.impossible; ++v) {
      const dnf::Literal literal = dnf::make_literal(v);
      const core::Wide both = example.truth(literal) * example.formula->distribution().probability(literal);
      const double mean = kDraws * (both / example.truth()).to_double();
      CHECK(std::abs(ones[v] - mean) <= 2 + 5 * std::sqrt(std::max(mean * (1 - mean / kDraws), 0.0)));
    }
  }
}

TEST_CASE("large tables give the same bits on any threads, and keep to the memory limit") {
  constexpr dnf::Variable kVariables = 18;
  dnf::Distribution distribution(kVariables);
  dnf::CubeList pairs;
  for (dnf::Variable v = 0; v < kVariables; ++v) {
    distribution.set(v, dnf::pair_of(0.125));
    for (dnf::Variable other = 0; other < v; ++other)
      pairs.push_back(std::array{dnf::make_literal(other), dnf::make_literal(v)});
  }
  const dnf::Formula formula(std::make_unique<dnf::Dnf>(distribution, std::move(pairs)));
  const core::Wide found = by_buckets(formula, Machine()).value().value;
  CHECK(near(found.to_double(), 1 - std::pow(0.875, 17) * (0.875 + 18 * 0.125), 1e-14));
  on_every_isa([&](core::Isa isa) { CHECK(by_buckets(formula, Machine(isa, 3)).value().value == found); });
  dnf::GradientRequest request{0};
  REQUIRE(by_buckets(formula, Machine(), &request).has_value());
  // A variable decides where exactly one of the others holds.
  for (const dnf::Derivative& derivative : request.found.value().derivatives)
    CHECK(near(derivative.birnbaum.magnitude().to_double(), 17 * 0.125 * std::pow(0.875, 16), 1e-14));
  CHECK_FALSE(by_buckets(formula, Machine(), nullptr, 2e6).has_value());
}

TEST_CASE("the scheduler chooses bucket elimination for a narrow formula, and not for a wide one") {
  const Specimen narrow = random_pairs(400, 8, true);
  const double truth = trace(narrow, Method::sampling, 0.02).probability();
  for (const Method method : {Method::automatic, Method::exact}) {
    const Traced traced = trace(narrow, method, 1e-5);
    CHECK(traced.said("bucket elimination: exact"));
    CHECK(near(traced.probability(), truth, 0.02));
  }
  CHECK(trace(random_pairs(400, 8, false), Method::automatic, 0.002).said("finds no narrow order"));
}

}  // namespace
}  // namespace dnfcount::test
