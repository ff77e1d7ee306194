// The diagram engine on nested gates, against truth tables.

#include <cmath>
#include <numeric>

#include "dnf/engines/diagram/builder.hpp"
#include "dnf/engines/diagram/gap_trials.hpp"
#include "tests/support/gates.hpp"
#include "tests/support/machine.hpp"
#include "tests/support/specimen.hpp"

namespace dnfcount::dnf {
namespace {

constexpr double kAmpleMemory = 1e9;

Layout shuffled_layout(const test::RandomCircuit& gates, core::Random& random, core::Watch& watch) {
  core::Buffer<Variable> order(gates.circuit.variables());
  std::iota(order.begin(), order.end(), 0);
  std::shuffle(order.begin(), order.end(), random);
  return {std::make_shared<const Blueprint>(gates.circuit, Cube(&gates.top, 1), gates.distribution, watch),
          {std::move(order), gates.circuit.variables()}};
}

bool holds_at(const Diagram& diagram, std::size_t assignment) {
  std::uint32_t node = diagram.root();
  while (node > Diagram::kTrueNode)
    node = diagram.nodes()[node].next[assignment >> diagram.nodes()[node].variable & 1];
  return node == Diagram::kTrueNode;
}

/// A builder, and what it takes to copy its diagrams out.
struct Workshop {
  explicit Workshop(const Layout& used) : layout(used), builder(*used.blueprint, used.order, watch) {}

  /// In turns of `budget`.
  Approximation build(Side side, double tolerance, double budget = HUGE_VAL, double memory = kAmpleMemory) {
    builder.start(side, tolerance);
    for (;;) {
      if (const auto built = builder.run(builder.forest().work() + budget, memory)) return *built;
      REQUIRE(!builder.forest().full());
    }
  }
  Diagram copy(Edge edge) {
    return {builder.forest(), edge, layout.order, layout.blueprint->distribution(), watch};
  }

  const Layout& layout;
  core::Watch watch;
  Builder builder;
};

TEST_CASE("at any tolerance a lower diagram implies its gates, and they imply an upper one") {
  core::Random random(1);
  core::Watch watch;
  int strict = 0;
  for (int round = 0; round < 150; ++round) {
    const test::RandomCircuit gates(3 + round % 8, 1 + round % 25, random);
    const Layout layout = shuffled_layout(gates, random, watch);
    Workshop shop(layout);
    for (const double tolerance : {0.3, 0.02, 1e-3, 1e-6, 0.0}) {
      for (const Side side : {Side::lower, Side::upper}) {
        const Approximation built = shop.build(side, tolerance, round % 2 == 0 ? 1 : HUGE_VAL);
        const Diagram diagram = shop.copy(built.edge);
        int differences = 0;
        int on_the_wrong_side = 0;
        for (std::size_t x = 0; x < gates.table.size(); ++x) {
          if (holds_at(diagram, x) == gates.table[x]) continue;
          ++differences;
          on_the_wrong_side += gates.table[x] == (side == Side::upper) ? 1 : 0;
        }
        REQUIRE(on_the_wrong_side == 0);
        REQUIRE((differences == 0 || !built.exact));
        REQUIRE((tolerance > 0 || built.exact));
        strict += differences > 0 ? 1 : 0;
        if (built.exact) REQUIRE(test::near(diagram.probability().to_double(), gates.probability(), 1e-12));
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
  Layout layout(Literal top) {
    return {std::make_shared<const Blueprint>(circuit, Cube(&top, 1), distribution, watch),
            {order, circuit.variables()}};
  }

  Distribution::Pair rare{core::Wide(1e-6), core::Wide(1) - core::Wide(1e-6)};
  Circuit circuit;
  Distribution distribution;
  core::Buffer<Variable> order;
  core::Watch watch;
  core::Pacer pacer{watch};
};

TEST_CASE("gates and diagrams may be far deeper than a stack") {
  constexpr std::uint32_t kCount = 200000;
  Chain chain(kCount + 1);
  Literal any = make_literal(kCount - 1);
  for (Variable v = kCount - 1; v-- > 0;) {
    std::array inputs = {any, make_literal(v)};
    any = chain.circuit.any_of(inputs, chain.pacer);
  }
  std::array inputs = {any,
                       make_literal(kCount)};  // below them all, so the conjunction goes all the way down
  const Layout layout = chain.layout(chain.circuit.all_of(inputs, chain.pacer));
  Workshop shop(layout);
  const double probability = shop.copy(shop.build(Side::lower, 0).edge).probability().to_double();
  CHECK(probability * 1e6 == doctest::Approx(-std::expm1(kCount * std::log1p(-1e-6))).epsilon(1e-12));
}

TEST_CASE("a builder drops intermediate results to stay within its memory, and says when it cannot") {
  // Each gate adds a variable below all the others, so its diagram shares no node with the one before.
  Chain chain(600);
  Literal any = make_literal(0);
  for (Variable v = 1; v < 600; ++v) {
    std::array inputs = {any, make_literal(v)};
    any = chain.circuit.any_of(inputs, chain.pacer);
  }
  const Layout layout = chain.layout(any);
  Workshop roomy(layout);
  const core::Wide expected = roomy.copy(roomy.build(Side::lower, 0).edge).probability();
  const double memory = roomy.builder.bytes() / 20;
  Workshop cramped(layout);
  CHECK(cramped.copy(cramped.build(Side::lower, 0, HUGE_VAL, memory).edge).probability() == expected);
  CHECK(cramped.builder.bytes() <= memory);

  Workshop starved(layout);
  starved.builder.start(Side::lower, 0);
  CHECK(!starved.builder.run(HUGE_VAL, 1e5));
  CHECK(starved.builder.forest().full());
}

TEST_CASE("trials between two diagrams have the mean that fills the gap, alike on every instruction set") {
  core::Random random(2);
  core::Watch watch;
  int informative = 0;
  for (int round = 0; round < 120; ++round) {
    const test::RandomCircuit gates(10, 6 + round % 20, random);
    const Layout layout = shuffled_layout(gates, random, watch);
    Workshop shop(layout);
    const Edge lower = shop.build(Side::lower, 0.1).edge;
    const Edge cover = round % 3 == 0 ? kAlways : shop.build(Side::upper, 0.1).edge;
    if (cover == kNever) continue;
    std::vector<double> hits;
    test::on_every_isa([&](core::Isa isa) {
      test::Machine machine(isa, 1 + static_cast<unsigned>(isa));
      const Resources resources{machine.context, {kAmpleMemory}, Purse(1), Purse(1)};
      GapTrials trials(layout, shop.copy(lower), shop.copy(cover), core::Random(round), resources);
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
