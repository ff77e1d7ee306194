#include "dnf/formula/distribution.hpp"

#include "dnf/formula/threshold.hpp"

#include <vector>

namespace dnfcount::dnf {

using core::Dyadic;
using core::Wide;

const Dyadic* Distribution::fraction_of(Variable variable) const {
  return fractions_.empty() || fractions_[variable].is_zero() ? nullptr : &fractions_[variable];
}

Probability Distribution::exact_probability(Literal literal) const {
  if (!integral_) return {probability(literal)};
  const Dyadic* fraction = fraction_of(variable_of(literal));
  if (fraction == nullptr) return {half_, Dyadic(1, -1)};
  return {probability(literal), is_negated(literal) ? Dyadic(1) - *fraction : *fraction};
}

Probability Distribution::exact_probability(std::span<const Literal> cube, core::Pacer& pacer) const {
  if (!integral_) {
    Wide product(1);
    for (const Literal literal : cube) {
      product = product * probability(literal);
      pacer.step(4);
    }
    return {product};
  }
  // Fair literals only shift the product of the others.
  std::vector<Probability> factors;
  for (const Literal literal : cube) {
    if (fraction_of(variable_of(literal)) != nullptr) factors.push_back(exact_probability(literal));
  }
  const auto halvings = static_cast<std::int64_t>(cube.size() - factors.size());
  Probability power{Wide(1, -halvings), Dyadic(1, -halvings)};
  return factors.empty() ? std::move(power) : power * join_independent(Join::all, factors, pacer);
}

Probability Distribution::constant(bool value) const {
  return integral_ ? Probability::of(Dyadic(value ? 1 : 0)) : Probability{Wide(value ? 1 : 0)};
}

const Distribution::Pair& Distribution::hold(const Pair& pair) {
  if (!held_) held_ = std::make_shared<std::forward_list<Pair>>();
  return held_->emplace_front(pair);
}

void Distribution::borrow(Variable variable, const Pair& pair) {
  if (fair()) {
    halves_ = &hold({half_, half_});
    pairs_.assign(variables_, halves_);
  }
  pairs_[variable] = &pair;
}

void Distribution::set(Variable variable, const Pair& pair) { borrow(variable, hold(pair)); }

void Distribution::record_in(Modules& modules) {
  modules_ = &modules;
  names_.clear();
  for (Variable variable = 0; variable < variables_; ++variable) {
    modules.add_leaf(pair(make_literal(variable)));
    names_.push_back(make_literal(variable));
  }
}

Dyadic Distribution::merged_fraction(std::size_t least, std::span<const Literal> literals,
                                     core::Pacer& pacer) const {
  if (least == literals.size()) return exact_probability(literals, pacer).fraction.value();
  const auto is_fair = [&](Literal literal) { return fraction_of(variable_of(literal)) == nullptr; };
  if (std::all_of(literals.begin(), literals.end(), is_fair))
    return Dyadic::binomial_tail(least, literals.size(), pacer);
  const auto fractions = [&](Literal literal) {
    pacer.step(least * literals.size() / 16);
    return std::array{exact_probability(literal).fraction.value(),
                      exact_probability(negation(literal)).fraction.value()};
  };
  return at_least(least, literals, fractions, Dyadic(), Dyadic(1), pacer)[0];
}

void Distribution::merge_into_first(std::size_t least, std::span<const Literal> literals,
                                    core::Pacer& pacer) {
  const Variable first = variable_of(literals[0]);
  const bool negated = is_negated(literals[0]);
  Pair merged;
  if (integral_) {
    const Dyadic holds = merged_fraction(least, literals, pacer);
    const Dyadic fails = Dyadic(1) - holds;
    merged = {holds.to_wide(), fails.to_wide()};
    // Long fractions would pile up along a chain of merges, so those that have been used up are dropped.
    fractions_.resize(variables_);
    for (const Literal literal : literals) fractions_[variable_of(literal)] = {};
    fractions_[first] = negated ? fails : holds;
  } else {
    merged = at_least(
        least, literals, [&](Literal literal) { return pair(literal); }, Wide(), Wide(1), pacer);
  }
  if (modules_ != nullptr) {
    std::vector<Literal> inputs;
    for (const Literal literal : literals) inputs.push_back(module_of(literal));
    names_[first] = modules_->add(least, inputs, merged) ^ literals[0] % 2;
  }
  set(first, negated_if(negated, merged));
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
