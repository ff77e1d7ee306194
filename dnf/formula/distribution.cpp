#include "dnf/formula/distribution.hpp"

#include <vector>

namespace dnfcount::dnf {

using core::Dyadic;
using core::Wide;

Chance Distribution::chance(Literal literal) const {
  if (!integral_) return {probability(literal)};
  const Dyadic* fraction = fractions_.empty() ? nullptr : fractions_[variable_of(literal)];
  if (fraction == nullptr) return {half_, Dyadic(1, -1)};
  return {probability(literal), is_negated(literal) ? Dyadic(1) - *fraction : *fraction};
}

Chance Distribution::chance(std::span<const Literal> cube, core::Pacer& pacer) const {
  if (!integral_) {
    Wide product(1);
    for (const Literal literal : cube) {
      product = product * probability(literal);
      pacer.step(4);
    }
    return {product};
  }
  // Fair literals only shift the product of the others.
  std::vector<Chance> factors;
  for (const Literal literal : cube) {
    if (!fractions_.empty() && fractions_[variable_of(literal)] != nullptr)
      factors.push_back(chance(literal));
  }
  const auto halvings = static_cast<std::int64_t>(cube.size() - factors.size());
  Chance power{Wide(1, -halvings), Dyadic(1, -halvings)};
  return factors.empty() ? std::move(power) : power * join_independent(Join::all, factors, pacer);
}

Chance Distribution::constant(bool value) const {
  return integral_ ? Chance::of(Dyadic(value ? 1 : 0)) : Chance{Wide(value ? 1 : 0)};
}

Distribution::Held& Distribution::hold(Held held) {
  if (!held_) held_ = std::make_shared<std::forward_list<Held>>();
  return held_->emplace_front(std::move(held));
}

void Distribution::borrow(Variable variable, const Pair& pair) {
  if (fair()) {
    halves_ = &hold({{half_, half_}, std::nullopt}).pair;
    pairs_.assign(variables_, halves_);
  }
  pairs_[variable] = &pair;
}

void Distribution::set(Variable variable, const Pair& pair) {
  borrow(variable, hold({pair, std::nullopt}).pair);
}

void Distribution::record_in(Modules& modules) {
  modules_ = &modules;
  names_.clear();
  for (Variable variable = 0; variable < variables_; ++variable) {
    modules.add_leaf(pair(make_literal(variable)));
    names_.push_back(make_literal(variable));
  }
}

void Distribution::merge_core_into_first(std::span<const Variable> variables, const Chance& holds,
                                         const Wide& fails) {
  if (modules_ != nullptr) {
    std::vector<Literal> inputs;
    for (const Variable variable : variables) inputs.push_back(names_[variable]);
    names_[variables[0]] = modules_->add(inputs, {holds.value, fails}, true);
  }
  define(make_literal(variables[0]), holds, holds.fraction ? !holds : Chance{fails});
}

void Distribution::merge_into_first(std::span<const Literal> literals, core::Pacer& pacer) {
  const Chance holds = chance(literals, pacer);
  Chance fails = !holds;
  if (!fails.fraction) {
    fails.value = Wide();
    for (const Literal literal : literals)
      fails.value = probability(negation(literal)) + probability(literal) * fails.value;
    pacer.step(8 * literals.size());
  }
  // Long fractions would pile up along a chain of merges, so those that have been used up are dropped.
  for (const Literal literal : literals) {
    if (fractions_.empty() || fractions_[variable_of(literal)] == nullptr) continue;
    *std::exchange(fractions_[variable_of(literal)], nullptr) = Dyadic();
  }
  if (modules_ != nullptr) {
    std::vector<Literal> inputs;
    for (const Literal literal : literals) inputs.push_back(module_of(literal));
    names_[variable_of(literals[0])] =
        modules_->add(inputs, {holds.value, fails.value}, false) ^ literals[0] % 2;
  }
  define(literals[0], holds, fails);
}

void Distribution::define(Literal literal, const Chance& holds, const Chance& fails) {
  const Chance& positive = is_negated(literal) ? fails : holds;
  const Chance& negative = is_negated(literal) ? holds : fails;
  Held& held = hold({{positive.value, negative.value}, positive.fraction});
  borrow(variable_of(literal), held.pair);
  if (!held.fraction) return;
  if (fractions_.empty()) fractions_.assign(variables_, nullptr);
  fractions_[variable_of(literal)] = &*held.fraction;
}

Distribution Distribution::restricted(std::span<const Variable> kept) const {
  Distribution part(static_cast<std::uint32_t>(kept.size()), integral_);
  if (modules_ != nullptr) {
    part.modules_ = modules_;
    for (const Variable variable : kept) part.names_.push_back(names_[variable]);
  }
  if (fair() || std::all_of(kept.begin(), kept.end(), [&](Variable v) { return pairs_[v] == halves_; })) {
    return part;
  }
  part.halves_ = halves_;
  part.held_ = held_;
  for (const Variable variable : kept) {
    part.pairs_.push_back(pairs_[variable]);
    if (!fractions_.empty()) part.fractions_.push_back(fractions_[variable]);
  }
  return part;
}

}  // namespace dnfcount::dnf
