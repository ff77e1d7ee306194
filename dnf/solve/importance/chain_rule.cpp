// The chain rule. A variable v acts on the formula F only through its module m, so
//
//   P(F | v) = P(F | m) P(m | v) + P(F | not m) P(not m | v),    and    dF/dv = dF/dm dm/dv.
//
// One pass from the root down applies that to every module. It only adds and multiplies probabilities, so a
// derivative of 1e-300 beside a probability of 1/2 keeps all its digits, and so does a conditional
// probability of exactly 0.

#include "dnf/solve/importance/chain_rule.hpp"

#include <unordered_map>

#include "dnf/formula/threshold.hpp"

namespace dnfcount::dnf {
namespace {

using core::Wide;

Derivative of_negation_if(bool condition, const Derivative& derivative) {
  return {negated_if(condition, derivative.given), derivative.birnbaum.negated_if(condition)};
}

/// With one input true, an "and" is the "and" of the others: of those before it, and of those after it.
void carry_through_and(const Modules& modules, Variable module, Derivatives& derivatives,
                       std::vector<ProbabilityPair>& later) {
  const Cube inputs = modules.inputs(module);
  const Derivative& outer = derivatives[module];
  later.assign(inputs.size(), {Wide(1), Wide()});
  for (std::size_t i = inputs.size(); i-- > 1;) later[i - 1] = both(modules.pair(inputs[i]), later[i]);
  ProbabilityPair earlier{Wide(1), Wide()};
  for (std::size_t i = 0; i < inputs.size(); ++i) {
    const ProbabilityPair others = both(earlier, later[i]);
    const Derivative own{{outer.given[0] * others[0] + outer.given[1] * others[1], outer.given[1]},
                         outer.birnbaum * others[0]};
    derivatives[variable_of(inputs[i])] = of_negation_if(is_negated(inputs[i]), own);
    earlier = both(earlier, modules.pair(inputs[i]));
  }
}

/// An input decides "at least k" where exactly k - 1 of the others hold. `others` has taken in all inputs but
/// these. Each half of them is given the other half, so all inputs together cost a few times one count.
// NOLINTNEXTLINE(misc-no-recursion): each level halves the inputs
void carry_through_threshold(const Modules& modules, Cube inputs, const Threshold<Wide>& others,
                             const Derivative& outer, Derivatives& derivatives, core::Pacer& pacer) {
  if (inputs.size() == 1) {
    const auto [holds, fails] = others.decided();
    const Wide either_way = outer.given[0] * holds + outer.given[1] * fails;
    const Wide& decides = others.undecided();
    const Derivative own{{either_way + outer.given[0] * decides, either_way + outer.given[1] * decides},
                         outer.birnbaum * decides};
    derivatives[variable_of(inputs[0])] = of_negation_if(is_negated(inputs[0]), own);
    return;
  }
  const std::array halves = {inputs.first(inputs.size() / 2), inputs.subspan(inputs.size() / 2)};
  for (const std::size_t side : {0, 1}) {
    Threshold<Wide> more = others;
    for (const Literal input : halves[1 - side]) more.add(modules.pair(input), pacer);
    carry_through_threshold(modules, halves[side], more, outer, derivatives, pacer);
  }
}

void carry_through_core(Cube inputs, const Derivatives& inner, const Derivative& outer,
                        Derivatives& derivatives) {
  const auto lifted = [&](const Wide& core) { return outer.given[1] + outer.birnbaum.magnitude() * core; };
  for (std::size_t i = 0; i < inner.size(); ++i) {
    const Derivative own{{lifted(inner[i].given[0]), lifted(inner[i].given[1])},
                         outer.birnbaum * inner[i].birnbaum};
    derivatives[variable_of(inputs[i])] = of_negation_if(is_negated(inputs[i]), own);
  }
}

Derivative of_itself(Literal literal) {
  return of_negation_if(is_negated(literal), {{Wide(1), Wide()}, Wide(1)});
}

/// Carries the `derivatives` that some modules have on to all below them.
void carry_down(const Modules& modules, std::span<const Gradient> cores, Derivatives& derivatives,
                core::Pacer& pacer) {
  std::vector<ProbabilityPair> scratch;
  std::size_t core = cores.size();
  for (Variable module = modules.size(); module-- > modules.leaves();) {
    const Cube inputs = modules.inputs(module);
    const Derivative& outer = derivatives[module];
    pacer.step(64 * inputs.size());
    core -= modules.is_core(module) ? 1 : 0;
    if (outer.birnbaum.magnitude().is_zero()) continue;
    if (modules.is_core(module)) {
      carry_through_core(inputs, cores[core].derivatives, outer, derivatives);
    } else if (modules.least(module) == inputs.size()) {
      carry_through_and(modules, module, derivatives, scratch);
    } else {
      carry_through_threshold(modules, inputs, {modules.least(module), inputs.size(), Wide(), Wide(1)}, outer,
                              derivatives, pacer);
    }
  }
}

}  // namespace

Gradient chain_rule(const Decomposition& parts, std::span<const Gradient> cores, core::Pacer& pacer) {
  Modules& modules = *parts.modules;
  std::vector<ProbabilityPair> of_cores;
  for (const Gradient& core : cores) of_cores.push_back(core.probability);
  modules.assume(parts.core_modules, of_cores, pacer);
  const Literal root = parts.nodes.back().module;
  const ProbabilityPair probability = modules.pair(root);
  Derivatives derivatives(modules.size(), {{probability[0], probability[0]}, {}});
  derivatives[variable_of(root)] = of_itself(root);
  carry_down(modules, cores, derivatives, pacer);
  return {probability, std::move(derivatives)};
}

Derivatives chain_rule_within_cores(const Decomposition& parts, core::Pacer& pacer) {
  Derivatives derivatives(parts.modules->size());
  for (const Variable core : parts.core_modules) {
    for (const Literal input : parts.modules->inputs(core))
      derivatives[variable_of(input)] = of_itself(input);
  }
  carry_down(*parts.modules, {}, derivatives, pacer);
  return derivatives;
}

// No core is below another, so all modules on the way are "at least k". They may nest deeper than the stack.
Provenance provenance_of(const Decomposition& parts, std::size_t core, Provenance of_formula,
                         core::Watch& watch) {
  const Modules& modules = *parts.modules;
  const Cube variables = modules.inputs(parts.core_modules[core]);
  const auto pair = [&modules, &watch, variables, of_leaf = std::move(of_formula.pair)](
                        Variable variable, LongWeights& weights) {
    std::vector<Variable> below = {variable_of(variables[variable])};
    for (std::size_t i = 0; i < below.size(); ++i) {
      for (const Literal input : below[i] < modules.leaves() ? Cube() : modules.inputs(below[i]))
        below.push_back(variable_of(input));
    }
    std::unordered_map<Variable, LongPair> values;
    const auto take = [&](Literal literal) {
      return negated_if(is_negated(literal), values.extract(variable_of(literal)).mapped());
    };
    core::Pacer pacer(watch);
    for (; !below.empty(); below.pop_back(), pacer.step(256)) {
      const Variable module = below.back();
      values[module] = module < modules.leaves()
                           ? of_leaf(module, weights)
                           : at_least(modules.least(module), modules.inputs(module), take, core::LongFloat(0),
                                      core::LongFloat(1), pacer);
    }
    return take(variables[variable]);
  };
  return {pair, of_formula.roundings + 2.0 * modules.size()};
}

Provenance provenance_of(const Distribution& distribution) {
  return {[&distribution](Variable variable, LongWeights& weights) {
            return weights(distribution.pair(make_literal(variable)));
          },
          16.0 * distribution.variables()};
}

}  // namespace dnfcount::dnf
