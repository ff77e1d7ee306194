// The planner for samples. Trials on cubes and trials from upper diagrams both give models with the right
// distribution, so they fill one urn, and contend for turns as the engines of a count do. Gates are
// simplified first. A model of the simplified gates gives each merged variable a value, and the variables
// that were merged are then drawn given that value.

#include "dnf/engines/samples/samples.hpp"

#include "dnf/engines/gates/cone.hpp"
#include "dnf/engines/gates/expansion.hpp"
#include "dnf/engines/gates/gate_orders.hpp"
#include "dnf/engines/planner/tournament.hpp"
#include "dnf/engines/samples/cover_models.hpp"
#include "dnf/engines/samples/cube_models.hpp"

namespace dnfcount::dnf {
namespace {

using Layouts = std::vector<std::shared_ptr<LazyLayout>>;

void fill_urn(Urn& urn, std::function<const FlatFormula&()> cubes, double size, const Layouts& layouts,
              Resources& resources, core::Random random) {
  Tournament tournament(resources, "samples");
  if (cubes)
    tournament.enter(std::make_unique<CubeModels>(std::move(cubes), size, urn, resources, random.fork(0)));
  for (std::size_t i = 0; i < layouts.size(); ++i) {
    tournament.enter(layouts[i]);
    tournament.enter(std::make_unique<CoverModels>(layouts[i], urn, resources, random.fork(i + 1)));
  }
  for (const auto all = static_cast<double>(urn.wanted); urn.wanted > 0 && !urn.impossible;) {
    tournament.play(tournament.choose());
    resources.context.watch().set_progress(1 - static_cast<double>(urn.wanted) / all);
    resources.context.watch().poll();
  }
}

/// Gives the inputs of an "and" their values, if that is false. Each is the first to fail with its part of
/// the chance that any does from there on, and those after that one are free.
void draw_failing(const Modules& modules, Cube inputs, std::vector<std::optional<bool>>& values,
                  core::Random& random) {
  std::vector<ChancePair> later(inputs.size() + 1, {core::Wide(1), core::Wide()});
  for (std::size_t i = inputs.size(); i-- > 0;) later[i] = both(modules.pair(inputs[i]), later[i + 1]);
  for (std::size_t i = 0; i < inputs.size(); ++i) {
    const ChancePair own = modules.pair(inputs[i]);
    const bool fails = draw_value({own[1] / later[i][1], own[0] * later[i + 1][1] / later[i][1]}, random);
    values[variable_of(inputs[i])] = fails == is_negated(inputs[i]);
    if (fails) return;
  }
}

/// From values for the first variables of `merged` to values for all leaves.
World unmerge(const World& world, const Distribution& merged, const Modules& modules, core::Random& random) {
  std::vector<std::optional<bool>> values(modules.size());
  for (Variable variable = 0; variable < world.size(); ++variable) {
    const Literal literal = merged.module_of(make_literal(variable));
    values[variable_of(literal)] = world[variable] != is_negated(literal);
  }
  for (Variable module = modules.size(); module-- > modules.leaves();) {
    if (values[module] == false) draw_failing(modules, modules.inputs(module), values, random);
    if (values[module] != true) continue;
    for (const Literal input : modules.inputs(module)) values[variable_of(input)] = !is_negated(input);
  }
  World leaves(modules.leaves());
  for (Variable leaf = 0; leaf < leaves.size(); ++leaf) {
    const std::optional<bool> value = values[leaf];
    leaves[leaf] = value ? *value : draw_value(modules.pair(make_literal(leaf)), random);
  }
  return leaves;
}

}  // namespace

void draw_models(const FlatFormula& formula, Urn& urn, core::Random random, const Allowance& allowance,
                 core::Context& context) {
  Resources resources{context, allowance, Purse(0), Purse(0)};
  const bool trivial = formula.cubes().size() == 0 || formula.narrowest() == 0;
  fill_urn(
      urn, [&]() -> const FlatFormula& { return formula; }, formula.size(),
      trivial ? Layouts() : layouts_of(formula, resources, true), resources, random);
}

void draw_models(NestedFormula formula, Urn& urn, core::Random random, const Allowance& allowance,
                 core::Context& context) {
  core::Watch& watch = context.watch();
  Modules modules;
  formula.distribution.record_in(modules);
  const NestedFormula cone = ConeCutter(formula, watch).simplified(formula.tops);
  core::Random fresh = random.fork(0);
  Urn merged{urn.wanted, [&](World&& world) {
               urn.sink(unmerge(world, cone.distribution, modules, fresh));
               --urn.wanted;
             }};
  std::unique_ptr<FlatFormula> flat;
  std::function<const FlatFormula&()> cubes;
  const double size = expanded_size(cone, watch);
  if (is_expandable(cone, size, allowance.memory))
    cubes = [&]() -> const FlatFormula& { return *(flat = expand(cone, watch)); };
  Resources resources{context, allowance, Purse(0), Purse(0)};
  fill_urn(merged, cubes, 4 * size, layouts_of(cone, resources), resources, random.fork(1));
  urn.impossible = merged.impossible;
}

}  // namespace dnfcount::dnf
