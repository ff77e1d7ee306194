// The chain rule. A variable v acts on the formula F only through its module m, so
//
//   P(F | v) = P(F | m) P(m | v) + P(F | not m) P(not m | v),    and    dF/dv = dF/dm dm/dv.
//
// One pass from the root down applies that to every module. It only adds and multiplies probabilities, so a
// slope of 1e-300 beside a probability of 1/2 keeps all its digits, and so does a conditional probability of
// exactly 0.

#include "dnf/engines/importance/effect.hpp"

namespace dnfcount::dnf {
namespace {

using core::Wide;

Effect of_negation_if(bool condition, const Effect& effect) {
  return {negated_if(condition, effect.given), effect.slope.negated_if(condition)};
}

/// With one input true, an "and" is the "and" of the others: of those before it, and of those after it.
void carry_through_and(const Modules& modules, Variable module, Effects& effects,
                       std::vector<ChancePair>& later) {
  const Cube inputs = modules.inputs(module);
  const Effect& outer = effects[module];
  later.assign(inputs.size(), {Wide(1), Wide()});
  for (std::size_t i = inputs.size(); i-- > 1;) later[i - 1] = both(modules.pair(inputs[i]), later[i]);
  ChancePair earlier{Wide(1), Wide()};
  for (std::size_t i = 0; i < inputs.size(); ++i) {
    const ChancePair others = both(earlier, later[i]);
    const Effect own{{outer.given[0] * others[0] + outer.given[1] * others[1], outer.given[1]},
                     outer.slope * others[0]};
    effects[variable_of(inputs[i])] = of_negation_if(is_negated(inputs[i]), own);
    earlier = both(earlier, modules.pair(inputs[i]));
  }
}

void carry_through_core(Cube inputs, const Effects& inner, const Effect& outer, Effects& effects) {
  const auto lifted = [&](const Wide& core) { return outer.given[1] + outer.slope.magnitude() * core; };
  for (std::size_t i = 0; i < inputs.size(); ++i) {
    const Effect own{{lifted(inner[i].given[0]), lifted(inner[i].given[1])}, outer.slope * inner[i].slope};
    effects[variable_of(inputs[i])] = of_negation_if(is_negated(inputs[i]), own);
  }
}

}  // namespace

Effects carry_to_leaves(const Modules& modules, std::optional<Literal> root, const Wide& probability,
                        const std::map<Variable, Effects>& cores, core::Pacer& pacer) {
  Effects effects(modules.size(), {{probability, probability}, {}});
  if (root) effects[variable_of(*root)] = of_negation_if(is_negated(*root), {{Wide(1), Wide()}, Wide(1)});
  std::vector<ChancePair> scratch;
  for (Variable module = modules.size(); module-- > modules.leaves();) {
    pacer.step(64 * modules.inputs(module).size());
    if (effects[module].slope.magnitude().is_zero()) continue;
    if (modules.is_core(module)) {
      carry_through_core(modules.inputs(module), cores.at(module), effects[module], effects);
    } else {
      carry_through_and(modules, module, effects, scratch);
    }
  }
  effects.resize(modules.leaves());
  return effects;
}

}  // namespace dnfcount::dnf
