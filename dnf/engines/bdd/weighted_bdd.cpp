#include "dnf/engines/bdd/weighted_bdd.hpp"

#include <vector>

#include "core/paced.hpp"
#include "dnf/engines/costs.hpp"

namespace dnfcount::dnf {

using core::Wide;

WeightedBdd::WeightedBdd(const Distribution& distribution, bool value)
    : distribution_(distribution), root_(value ? kTrueNode : kFalseNode) {
  for (const std::uint32_t leaf : {kFalseNode, kTrueNode}) {
    nodes_.push_back({0, {leaf, leaf}});
    probabilities_.push_back(Wide(leaf));
  }
}

std::uint32_t WeightedBdd::add(const Decision& decision) {
  const Literal literal = make_literal(decision.variable);
  nodes_.push_back(decision);
  probabilities_.push_back(distribution_.probability(negation(literal)) * probabilities_[decision.next[0]] +
                           distribution_.probability(literal) * probabilities_[decision.next[1]]);
  return static_cast<std::uint32_t>(nodes_.size() - 1);
}

void WeightedBdd::finish(std::uint32_t root, double work) {
  root_ = root;
  work_ = work + cost::kWeighNode * static_cast<double>(nodes_.size());
}

// Children have lower numbers than their parents. So one pass down the numbers finds the nodes in use, and
// one pass up copies them.
WeightedBdd::WeightedBdd(const BddManager& manager, Bdd bdd, const VariableOrder& order,
                         const Distribution& distribution, core::Watch& watch)
    : WeightedBdd(distribution) {
  core::Pacer pacer(watch);
  const auto branches = [&](Bdd at) {
    return std::array<Bdd, 2>{manager.node(at).low ^ at % 2, manager.node(at).high ^ at % 2};
  };
  auto copies = core::filled<std::uint32_t>(std::size_t{bdd} + 2, 0, pacer);
  copies[bdd] = 1;
  std::size_t used = 2;
  for (Bdd at = bdd; at > kTrueBdd; --at) {
    pacer.step();
    if (copies[at] == 0) continue;
    for (const Bdd branch : branches(at)) copies[branch] = 1;
    ++used;
  }
  nodes_.reserve(used);
  probabilities_.reserve(used);
  for (const Bdd leaf : {kFalseBdd, kTrueBdd}) copies[leaf] = leaf;
  for (std::size_t at = kTrueBdd + 1; at <= bdd; ++at) {
    pacer.step();
    if (copies[at] == 0) continue;
    const auto [low, high] = branches(static_cast<Bdd>(at));
    const Variable variable = order.variables[manager.node(static_cast<Bdd>(at)).level];
    copies[at] = add({variable, {copies[low], copies[high]}});
    pacer.step(16);
  }
  finish(copies[bdd], cost::kScanItem * 2 * bdd);
}

Trace WeightedBdd::trace(const Limits& limits, core::Watch& watch) const {
  constexpr double kStepBytes = 96;  // see Trace::bytes
  limits.require_memory(kStepBytes * static_cast<double>(nodes_.size()), "differentiating a diagram");
  core::Pacer pacer(watch);
  Trace steps(distribution_.variables());
  const Trace::Part first = steps.constant(false);
  for (const Decision& decision : nodes().subspan(kTrueNode + 1)) {
    steps.choose(decision.variable, first + decision.next[1], first + decision.next[0]);
    pacer.step(8);
  }
  steps.set_root(first + root_);
  return steps;
}

double WeightedBdd::exact_probability_work() const {
  if (!distribution_.integral()) return 0;
  return 3 * static_cast<double>(nodes_.size()) * cost::arithmetic(1 + distribution_.variables() / 128.0, 1);
}

Probability WeightedBdd::exact_probability(const Limits& limits, core::Watch& watch) const {
  if (!distribution_.integral()) return {probability()};
  core::Pacer pacer(watch);
  // A fraction may have thousands of digits, so each is dropped once its last parent has used it.
  const auto count = static_cast<std::uint32_t>(nodes_.size());
  double held = bytes() + count * static_cast<double>(sizeof(core::Dyadic) + sizeof(std::uint32_t));
  limits.require_memory(held, "a diagram");
  auto last_parent = core::filled<std::uint32_t>(count, 0, pacer);
  for (std::uint32_t node = 2; node < count; ++node) {
    for (const std::uint32_t child : nodes_[node].next) last_parent[child] = node;
    pacer.step(4);
  }
  const auto bytes_of = [](const core::Dyadic& value) { return 96 + 8 * static_cast<double>(value.words()); };
  std::vector<core::Dyadic> values{core::Dyadic(), core::Dyadic(1)};
  values.reserve(count);
  for (std::uint32_t node = 2; node < count; ++node) {
    const auto [low, high] = nodes_[node].next;
    const auto weight = [&](bool negated) {
      return distribution_.exact_probability(make_literal(nodes_[node].variable, negated)).fraction.value();
    };
    values.push_back(distribution_.fair() ? (values[low] + values[high]).shifted(-1)
                                          : weight(true) * values[low] + weight(false) * values[high]);
    held += bytes_of(values.back());
    if (held > limits.memory) Limits::refuse_memory("a diagram");
    pacer.step(64 + 4 * values.back().words());
    for (const std::uint32_t child : nodes_[node].next) {
      if (last_parent[child] == node) held -= bytes_of(std::exchange(values[child], {}));
    }
  }
  return Probability::of(values[root_]);
}

}  // namespace dnfcount::dnf
