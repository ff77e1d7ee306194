// A leaf inside the open core acts through one of the core's variables, so its slope is that variable's times
// a known factor. A leaf outside it depends on the core only through the core's probability x. Each of its
// measures is then (a + b x) / (c + d x), which is monotone, so the ends of the interval for x give the ends
// of its own.

#include "dnf/engines/importance/leaves.hpp"

namespace dnfcount::dnf {

using core::Signed;
using core::Wide;

Leaves::Leaves(Decomposition tree, const std::vector<bool>& wanted, core::Watch& watch)
    : tree_(std::move(tree)), wanted_(wanted), watch_(watch) {}

Chance Leaves::report_exactly(std::optional<ExactEffects> core, const InfluenceSink& sink) {
  core::Pacer pacer(watch_);
  Chance probability = core ? tree_.settled + tree_.rest * core->chance : tree_.settled;
  std::map<Variable, Effects> cores;
  if (core) {
    tree_.modules.assume(tree_.open_core.value(), core->gradient.probability);
    cores.emplace(*tree_.open_core, std::move(core->gradient.effects));
  }
  const Effects effects = carry_to_leaves(tree_.modules, tree_.root, probability.value, cores, pacer);
  for (Variable leaf = 0; leaf < effects.size(); ++leaf) {
    if (wanted_[leaf])
      sink(
          Influence::exactly(leaf, tree_.modules.pair(make_literal(leaf)), effects[leaf], probability.value));
  }
  return probability;
}

Effects Leaves::assuming(const Wide& probability, core::Pacer& pacer) {
  const Variable core = tree_.open_core.value();
  tree_.modules.assume(core, {probability, Wide(1) - probability});
  const std::map<Variable, Effects> cores{
      {core, Effects(tree_.modules.inputs(core).size(), {{Wide(1), Wide()}, Wide(1)})}};
  return carry_to_leaves(tree_.modules, tree_.root, tree_.settled.value + tree_.rest.value * probability,
                         cores, pacer);
}

Influence Leaves::influence(Variable leaf, const Effects& effects, const Wide& probability) const {
  return Influence::exactly(leaf, tree_.modules.pair(make_literal(leaf)), effects[leaf],
                            tree_.settled.value + tree_.rest.value * probability);
}

std::vector<Demand> Leaves::demands() {
  const Modules& modules = tree_.modules;
  const Variable core = tree_.open_core.value();
  core::Pacer pacer(watch_);
  owners_.assign(modules.size(), kOutside);
  const Cube variables = modules.inputs(core);
  for (Variable i = 0; i < variables.size(); ++i) owners_[variable_of(variables[i])] = i;
  for (Variable module = core; module-- > modules.leaves(); pacer.step(4)) {
    for (const Literal input : modules.inputs(module)) owners_[variable_of(input)] = owners_[module];
  }
  const Effects effects = assuming(Wide(1), pacer);
  std::vector<Demand> demands(variables.size());
  for (Variable leaf = 0; leaf < modules.leaves(); ++leaf, pacer.step(16)) {
    any_outside_ = any_outside_ || (wanted_[leaf] && owners_[leaf] == kOutside);
    if (!wanted_[leaf] || owners_[leaf] == kOutside) continue;
    Demand& demand = demands[owners_[leaf]];
    const ChancePair odds = modules.pair(make_literal(leaf));
    const Signed& factor = effects[leaf].slope;
    demand.criticality = std::max(demand.criticality, odds[0] * factor.magnitude());
    Wide& raw = demand.raw[factor.negative() ? 1 : 0];
    raw = std::max(raw, odds[1] * factor.magnitude());
  }
  return demands;
}

double Leaves::outer_width(const core::Interval& interval) {
  if (!any_outside_ || (tree_.settled.value + tree_.rest.value * interval.lower).is_zero()) return 0;
  core::Pacer pacer(watch_);
  const Effects low = assuming(interval.lower, pacer);
  const Effects high = assuming(interval.upper, pacer);
  Wide widest;
  for (Variable leaf = 0; leaf < low.size(); ++leaf, pacer.step(64)) {
    if (!wanted_[leaf] || owners_[leaf] != kOutside) continue;
    const Signed change = influence(leaf, high, interval.upper).criticality.value -
                          influence(leaf, low, interval.lower).criticality.value;
    widest = std::max(widest, change.magnitude());
  }
  return widest.to_double();
}

// This also follows a stop, so it cannot poll.
void Leaves::report(Study& study, const InfluenceSink& sink) {
  core::Watch endless;
  core::Pacer pacer(endless);
  const core::Interval& interval = study.evidence().interval;
  // Where 0 is not yet ruled out, the measures' limits there count, and not their 0 / 0.
  const Wide least = std::min(interval.upper, Wide(1) / core::unbounded());
  const std::array<Wide, 3> points = {std::max(study.likeliest(), least), std::max(interval.lower, least),
                                      interval.upper};
  std::array<Effects, 3> effects;
  for (std::size_t i = 0; i < (any_outside_ ? points.size() : 1); ++i)
    effects[i] = assuming(points[i], pacer);
  const bool possible = !(tree_.settled.value + tree_.rest.value * interval.upper).is_zero();
  for (Variable leaf = 0; leaf < tree_.modules.leaves(); ++leaf) {
    if (!wanted_[leaf]) continue;
    if (owners_[leaf] == kOutside) {
      Influence found = influence(leaf, effects[0], points[0]);
      for (const std::size_t end : {1, 2}) found.extend_to(influence(leaf, effects[end], points[end]));
      sink(found);
      continue;
    }
    const Signed& factor = effects[0][leaf].slope;
    const auto [slope, relative] = study.figures(owners_[leaf]);
    Influence found = Influence::of_slopes(leaf, tree_.modules.pair(make_literal(leaf)),
                                           {slope.value * factor, slope.range * factor},
                                           {relative.value * factor, relative.range * factor});
    found.relative = possible;
    sink(found);
  }
}

}  // namespace dnfcount::dnf
