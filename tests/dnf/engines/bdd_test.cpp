// BDDs of nested gates, against truth tables.

#include <cmath>
#include <numeric>

#include "dnf/engines/bdd/bdd_trials.hpp"
#include "dnf/engines/bdd/builder.hpp"
#include "tests/support/gates.hpp"
#include "tests/support/machine.hpp"
#include "tests/support/specimen.hpp"

namespace dnfcount::dnf {
namespace {

constexpr double kAmpleMemory = 1e9;

OrderedGates shuffled_ordering(const test::RandomCircuit& gates, core::Random& random, core::Watch& watch) {
  core::Buffer<Variable> order(gates.circuit.variables());
  std::iota(order.begin(), order.end(), 0);
  std::shuffle(order.begin(), order.end(), random);
  return {
      std::make_shared<const PreparedGates>(gates.circuit, Cube(&gates.top, 1), gates.distribution, watch),
      {std::move(order), gates.circuit.variables()}};
}

bool holds_at(const WeightedBdd& bdd, std::size_t assignment) {
  std::uint32_t node = bdd.root();
  while (node > WeightedBdd::kTrueNode)
    node = bdd.nodes()[node].next[assignment >> bdd.nodes()[node].variable & 1];
  return node == WeightedBdd::kTrueNode;
}

/// A builder, and what it takes to copy its BDDs out.
struct Workshop {
  explicit Workshop(const OrderedGates& used) : ordering(used), builder(*used.prepared, used.order, watch) {}

  /// In turns of `budget`.
  BddBound build(Side side, double cutoff, double budget = HUGE_VAL, double memory = kAmpleMemory) {
    builder.start(side, cutoff);
    for (;;) {
      if (const auto built = builder.run(builder.manager().work() + budget, memory)) return *built;
      REQUIRE(!builder.manager().full());
    }
  }
  WeightedBdd copy(Bdd bdd) {
    return {builder.manager(), bdd, ordering.order, ordering.prepared->distribution(), watch};
  }

  const OrderedGates& ordering;
  core::Watch watch;
  BddBuilder builder;
};

TEST_CASE("at any cut-off a lower BDD implies its gates, and they imply an upper one") {
  core::Random random(1);
  core::Watch watch;
  int strict = 0;
  for (int round = 0; round < 150; ++round) {
    const test::RandomCircuit gates(3 + round % 8, 1 + round % 25, random);
    const OrderedGates ordering = shuffled_ordering(gates, random, watch);
    Workshop shop(ordering);
    for (const double cutoff : {0.3, 0.02, 1e-3, 1e-6, 0.0}) {
      for (const Side side : {Side::lower, Side::upper}) {
        const BddBound built = shop.build(side, cutoff, round % 2 == 0 ? 1 : HUGE_VAL);
        const WeightedBdd bdd = shop.copy(built.bdd);
        int differences = 0;
        int on_the_wrong_side = 0;
        for (std::size_t x = 0; x < gates.table.size(); ++x) {
          if (holds_at(bdd, x) == gates.table[x]) continue;
          ++differences;
          on_the_wrong_side += gates.table[x] == (side == Side::upper) ? 1 : 0;
        }
        REQUIRE(on_the_wrong_side == 0);
        REQUIRE((differences == 0 || !built.exact));
        REQUIRE((cutoff > 0 || built.exact));
        strict += differences > 0 ? 1 : 0;
        if (built.exact) REQUIRE(test::near(bdd.probability().to_double(), gates.probability(), 1e-12));
      }
    }
  }
  CHECK(strict > 100);
}

/// Gates over `count` rare variables.
struct Chain {
  explicit Chain(std::uint32_t count) : circuit(count), distribution(count), order(count) {
    for (Variable v = 0; v < count; ++v) distribution.borrow(v, rare);
    std::iota(order.begin(), order.end(), 0);
  }
  OrderedGates ordering(Literal top) {
    return {std::make_shared<const PreparedGates>(circuit, Cube(&top, 1), distribution, watch),
            {order, circuit.variables()}};
  }

  Distribution::Pair rare{core::Wide(1e-6), core::Wide(1) - core::Wide(1e-6)};
  Circuit circuit;
  Distribution distribution;
  core::Buffer<Variable> order;
  core::Watch watch;
  core::Pacer pacer{watch};
};

TEST_CASE("gates and BDDs may be far deeper than a stack") {
  constexpr std::uint32_t kCount = 200000;
  Chain chain(kCount + 1);
  Literal any = make_literal(kCount - 1);
  for (Variable v = kCount - 1; v-- > 0;) {
    std::array inputs = {any, make_literal(v)};
    any = chain.circuit.any_of(inputs, chain.pacer);
  }
  std::array inputs = {any,
                       make_literal(kCount)};  // below them all, so the conjunction goes all the way down
  const OrderedGates ordering = chain.ordering(chain.circuit.all_of(inputs, chain.pacer));
  Workshop shop(ordering);
  const double probability = shop.copy(shop.build(Side::lower, 0).bdd).probability().to_double();
  CHECK(probability * 1e6 == doctest::Approx(-std::expm1(kCount * std::log1p(-1e-6))).epsilon(1e-12));
}

TEST_CASE("a builder drops intermediate results to stay within its memory, and says when it cannot") {
  // Each gate adds a variable below all the others, so its BDD shares no node with the one before.
  Chain chain(600);
  Literal any = make_literal(0);
  for (Variable v = 1; v < 600; ++v) {
    std::array inputs = {any, make_literal(v)};
    any = chain.circuit.any_of(inputs, chain.pacer);
  }
  const OrderedGates ordering = chain.ordering(any);
  Workshop roomy(ordering);
  const core::Wide expected = roomy.copy(roomy.build(Side::lower, 0).bdd).probability();
  const double memory = roomy.builder.bytes() / 20;
  Workshop cramped(ordering);
  CHECK(cramped.copy(cramped.build(Side::lower, 0, HUGE_VAL, memory).bdd).probability() == expected);
  CHECK(cramped.builder.bytes() <= memory);

  Workshop starved(ordering);
  starved.builder.start(Side::lower, 0);
  CHECK(!starved.builder.run(HUGE_VAL, 1e5));
  CHECK(starved.builder.manager().full());
}

TEST_CASE("trials between two BDDs have the mean that fills the gap, alike on every instruction set") {
  core::Random random(2);
  core::Watch watch;
  int informative = 0;
  for (int round = 0; round < 120; ++round) {
    const test::RandomCircuit gates(10, 6 + round % 20, random);
    const OrderedGates ordering = shuffled_ordering(gates, random, watch);
    Workshop shop(ordering);
    const Bdd lower = shop.build(Side::lower, 0.1).bdd;
    const Bdd proposal = round % 3 == 0 ? kTrueBdd : shop.build(Side::upper, 0.1).bdd;
    if (proposal == kFalseBdd) continue;
    std::vector<double> hits;
    test::on_every_isa([&](core::Isa isa) {
      test::Machine machine(isa, 1 + static_cast<unsigned>(isa));
      const Resources resources{machine.context, {kAmpleMemory}, DeltaBudget(1), DeltaBudget(1)};
      BddTrials trials(ordering, shop.copy(lower), shop.copy(proposal), core::Random(round), resources);
      const core::Tally tally = trials.draw(64, 0);
      hits.push_back(tally.hits);
      const double rate =
          (gates.probability() - trials.meaning().base.to_double()) / trials.meaning().scale.to_double();
      const core::Range<double> plausible = core::clopper_pearson(tally, 1e-7);
      REQUIRE((plausible.lower - 1e-9 <= rate && rate <= plausible.upper + 1e-9));
    });
    CHECK(std::equal(hits.begin() + 1, hits.end(), hits.begin()));
    informative += hits[0] > 100 ? 1 : 0;
  }
  CHECK(informative > 20);
}

}  // namespace
}  // namespace dnfcount::dnf
