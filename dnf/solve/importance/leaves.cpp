// A leaf inside a core acts through one of the core's variables, so its derivative is that variable's times a
// known factor, times the formula's derivative by the core. A leaf outside depends on each core only through
// the core's probability x. Each of its measures is then (a + b x) / (c + d x), which is monotone in x, and
// so is each core's offset. So their extremes are at the corners of the box that the estimated cores'
// intervals make.

#include "dnf/solve/importance/leaves.hpp"

namespace dnfcount::dnf {

using core::Signed;
using core::Wide;

void Leaves::report_exactly(std::span<const Gradient> cores, const InfluenceSink& sink) {
  core::Pacer pacer(watch_);
  const Gradient gradient = chain_rule(parts_, cores, pacer);
  for (Variable leaf = 0; leaf < parts_.modules->leaves(); ++leaf) {
    if (wanted_[leaf]) sink(influence(leaf, gradient));
  }
}

Influence Leaves::influence(Variable leaf, const Gradient& gradient) const {
  return Influence::exactly(leaf, parts_.modules->pair(make_literal(leaf)), gradient.derivatives[leaf],
                            gradient.probability[0]);
}

std::vector<std::vector<Sensitivity>> Leaves::sensitivities() {
  const Modules& modules = *parts_.modules;
  core::Pacer pacer(watch_);
  std::vector<std::vector<Sensitivity>> sensitivities;
  places_.resize(modules.size());
  for (const Variable core : parts_.core_modules) {
    const Cube variables = modules.inputs(core);
    for (Variable i = 0; i < variables.size(); ++i)
      places_[variable_of(variables[i])] = {static_cast<std::uint32_t>(sensitivities.size()), i};
    sensitivities.emplace_back(variables.size());
  }
  for (Variable module = modules.size(); module-- > modules.leaves(); pacer.step(4)) {
    for (const Literal input : modules.is_core(module) ? Cube() : modules.inputs(module))
      places_[variable_of(input)] = places_[module];
  }

  const Derivatives derivatives = chain_rule_within_cores(parts_, pacer);
  for (Variable leaf = 0; leaf < modules.leaves(); ++leaf, pacer.step(16)) {
    Place& place = places_[leaf];
    if (!wanted_[leaf] || place.core == kOutside) continue;
    place.factor = derivatives[leaf].birnbaum;
    Sensitivity& sensitivity = sensitivities[place.core][place.variable];
    const ProbabilityPair marginal = modules.pair(make_literal(leaf));
    sensitivity.criticality = std::max(sensitivity.criticality, marginal[0] * place.factor.magnitude());
    Wide& raw = sensitivity.raw[place.factor.negative() ? 1 : 0];
    raw = std::max(raw, marginal[1] * place.factor.magnitude());
  }
  return sensitivities;
}

double Leaves::update(Estimates cores, core::Watch& watch) {
  core::Pacer pacer(watch);
  const auto gradient_at = [&](auto choose) {
    std::vector<Gradient> points;
    for (DerivativeBounds* core : cores) {
      const Bounds& bounds = core->bounds();
      // Where 0 is not yet ruled out, the measures' limits there count, and not their 0 / 0.
      const Wide x = std::max(choose(points.size(), bounds),
                              std::min(bounds.interval.upper, Wide(1) / core::unbounded()));
      points.push_back({{x, Wide(1) - x}, {}});
    }
    return chain_rule(parts_, points, pacer);
  };
  const auto offset_of = [](const Derivative& core) {
    return core::quotient(core.given[1], core.birnbaum.magnitude()).magnitude();
  };

  const Gradient likeliest =
      gradient_at([](std::size_t, const Bounds& bounds) { return bounds.likeliest(); });
  outside_.clear();
  by_cores_.clear();
  std::vector<core::Interval> offsets;
  for (Variable leaf = 0; leaf < parts_.modules->leaves(); ++leaf) {
    if (wanted_[leaf] && places_[leaf].core == kOutside) outside_.push_back(influence(leaf, likeliest));
  }
  for (const Variable module : parts_.core_modules) {
    const Derivative& core = likeliest.derivatives[module];
    by_cores_.push_back({core.birnbaum, {core.birnbaum, core.birnbaum}});
    offsets.push_back({offset_of(core), offset_of(core)});
  }

  const auto sides =
      std::ranges::count_if(cores, [](DerivativeBounds* core) { return !core->bounds().exact; });
  const std::size_t corners = outside_.empty() && cores.size() == 1 ? 0 : std::size_t{1} << sides;
  for (std::size_t corner = 0; corner < corners; ++corner) {
    std::size_t side = 0;
    const Gradient gradient = gradient_at([&](std::size_t, const Bounds& bounds) {
      if (bounds.exact) return bounds.likeliest();
      return (corner >> side++ & 1) != 0 ? bounds.interval.upper : bounds.interval.lower;
    });
    for (Influence& known : outside_) known.extend_to(influence(known.variable, gradient));
    for (std::size_t i = 0; i < cores.size(); ++i) {
      const Derivative& core = gradient.derivatives[parts_.core_modules[i]];
      by_cores_[i].range.extend_to(core.birnbaum);
      offsets[i].extend_to(offset_of(core));
    }
  }
  for (std::size_t i = 0; i < cores.size(); ++i) cores[i]->set_offset(offsets[i]);
  Wide widest;
  for (const Influence& known : outside_)
    widest = std::max(widest, (known.criticality.range.upper - known.criticality.range.lower).magnitude());
  return likeliest.probability[0].is_zero() ? 0 : widest.to_double();
}

void Leaves::report(Estimates cores, const InfluenceSink& sink) {
  core::Watch endless;  // this also follows a stop
  update(cores, endless);
  for (const Influence& known : outside_) sink(known);
  std::vector<Probability> uppers;
  for (DerivativeBounds* core : cores) uppers.push_back({core->bounds().interval.upper});
  const bool possible = !parts_.evaluate(uppers).value.is_zero();
  for (Variable leaf = 0; leaf < parts_.modules->leaves(); ++leaf) {
    const auto& [core, variable, factor] = places_[leaf];
    if (!wanted_[leaf] || core == kOutside) continue;
    const auto [inner, relative] = cores[core]->figures(variable);
    const Figure& outer = by_cores_[core];
    core::SignedRange product = inner.range * outer.range.lower;
    product.extend_to(inner.range.lower * outer.range.upper);
    product.extend_to(inner.range.upper * outer.range.upper);
    Influence found = Influence::of_birnbaum(leaf, parts_.modules->pair(make_literal(leaf)),
                                             {inner.value * outer.value * factor, product * factor},
                                             {relative.value * factor, relative.range * factor});
    found.relative = possible;
    sink(found);
  }
}

}  // namespace dnfcount::dnf
