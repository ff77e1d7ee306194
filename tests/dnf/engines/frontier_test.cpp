#include <doctest/doctest.h>

#include "dnf/engines/bdd/frontier_search.hpp"
#include "dnf/engines/bdd/node_order.hpp"
#include "tests/support/loops.hpp"
#include "tests/support/machine.hpp"

namespace dnfcount::test {
namespace {

using dnf::FrontierSearch;

bool ends_at_true(const dnf::WeightedBdd& bdd, std::size_t assignment) {
  std::uint32_t node = bdd.root();
  while (node > dnf::WeightedBdd::kTrueNode)
    node = bdd.nodes()[node].next[assignment >> bdd.nodes()[node].variable & 1];
  return node == dnf::WeightedBdd::kTrueNode;
}

TEST_CASE("a frontier search of any width sends each assignment to its true value or to the gap") {
  core::Random random(1);
  core::Watch watch;
  core::Pacer pacer(watch);
  int with_gap = 0;
  for (int round = 0; round < (kSanitized ? 60 : 400); ++round) {
    CAPTURE(round);
    const RandomNetwork example(random);
    dnf::Reachability function{example.network, round % 2 == 0};
    std::erase_if(function.network.links,
                  [](const dnf::Network::Link& link) { return link.from == link.to; });
    for (dnf::Network::Link& link : function.network.links)
      link.condition.erase(std::unique(link.condition.begin(), link.condition.end()), link.condition.end());
    dnf::Distribution distribution(example.p.size());
    for (dnf::Variable v = 0; v < example.p.size(); ++v) distribution.set(v, dnf::pair_of(example.p[v]));
    dnf::NodeOrder order(function.network, watch);
    for (int tries = 0; tries <= round % 5; ++tries) order.try_another();
    const std::size_t width = std::array{1, 2, 3, 1000}[round / 2 % 4];
    FrontierSearch search(std::make_shared<const std::vector<dnf::FrontierStep>>(
                              frontier_steps(function, example.p.size(), order.best(), pacer).value()),
                          function.negated, distribution, {round % 3 == 0 ? 1e-3 : 0, width}, watch);
    while (!search.has_ended()) search.step();

    const dnf::WeightedBdd lower = search.bdd({FrontierSearch::kTrue});
    const dnf::WeightedBdd gap = search.bdd({FrontierSearch::kDropped});
    double truth = 0;
    int wrong = 0;
    for (std::size_t x = 0; x >> example.p.size() == 0; ++x) {
      const bool holds = example.holds(x) != function.negated;
      truth += holds ? weight_of(example.p, x) : 0;
      wrong += ends_at_true(lower, x) == (holds && !ends_at_true(gap, x)) ? 0 : 1;
    }
    REQUIRE(wrong == 0);
    REQUIRE(search.bounds().lower.to_double() <= truth * (1 + 1e-12));
    REQUIRE(search.bounds().upper.to_double() >= truth * (1 - 1e-12));
    REQUIRE(search.bounds().upper.to_double() <=
            (lower.probability() + gap.probability()).to_double() * (1 + 1e-10) + 1e-300);
    REQUIRE(search.likeliest_dropped().has_value() == !gap.probability().is_zero());
    with_gap += gap.probability().is_zero() ? 0 : 1;
  }
  CHECK(with_gap > 15);
}

TEST_CASE("the order of a grid's nodes is as narrow as can be, wherever the paths enter") {
  constexpr std::uint32_t kRows = 6;
  constexpr std::uint32_t kColumns = 30;
  dnf::Reachability function{{}, false};
  for (std::uint32_t i = 0; i < kRows * kColumns; ++i) {
    const std::uint32_t node = function.network.add_node();
    if (i % kColumns > 0) function.network.links.push_back({node - 1, node, true});
    if (i >= kColumns) function.network.links.push_back({node - kColumns, node, true});
  }
  function.network.set_terminals(std::array{2 * kColumns + kColumns / 2, 1U});
  core::Watch watch;
  core::Pacer pacer(watch);
  dnf::NodeOrder order(function.network, watch);
  for (int tries = 0; tries < 20; ++tries) order.try_another();
  std::uint32_t widest = 0;
  const std::vector<dnf::FrontierStep> steps = frontier_steps(function, 0, order.best(), pacer).value();
  for (const dnf::FrontierStep& step : steps) widest = std::max(widest, step.width);
  CHECK(widest <= kRows + 1);  // the node that is being taken is one more
}

}  // namespace
}  // namespace dnfcount::test
