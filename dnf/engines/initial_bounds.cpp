// The first bounds on a formula's probability, which hold for certain and cost a small part of reading it.
// Cubes that share no variable are independent, so their union is known exactly, and is a lower bound. The
// sum of all cubes' probabilities is an upper one. The slack says how far the rounding of the masses can put
// any estimate off.

#include "dnf/engines/initial_bounds.hpp"

#include <vector>

namespace dnfcount::dnf {
namespace {

using core::Wide;

/// The probability, in units, of a greedy choice of heavy cubes that share no variable and so are
/// independent.
double independent_units(const Dnf& formula, const CubeWeights& cube_weights, core::Pacer& pacer) {
  // Further cubes seldom change the plan, and the bound must stay a small part of the cost of reading.
  const CumulativeWeights& cumulative = cube_weights.cumulative();
  const std::size_t tried = std::min(cumulative.size(), 256 + cumulative.size() / 32);
  const double unit = cube_weights.unit().to_double();
  std::vector<bool> used(formula.variables());
  double units = 0;
  for (std::size_t position = 0; position < tried; ++position) {
    const Cube cube = formula.cubes()[cumulative.cube(position)];
    pacer.step(cube.size());
    if (std::any_of(cube.begin(), cube.end(), [&](Literal literal) { return used[variable_of(literal)]; })) {
      continue;
    }
    for (const Literal literal : cube) used[variable_of(literal)] = true;
    units += (1 - units * unit) * static_cast<double>(cumulative.units(position));
  }
  return units;
}

}  // namespace

InitialBounds prove_bounds(const Dnf& formula, const CubeWeights& cube_weights, core::Watch& watch) {
  core::Pacer pacer(watch);
  const auto cubes = static_cast<double>(formula.cubes().size());
  const double size = cubes + formula.variables();
  // Each cube is rounded down by less than one unit.
  const Wide most =
      cube_weights.cumulative().size() == 0 ? Wide() : cube_weights.total() + cube_weights.unit() * cubes;
  const Wide lower =
      cube_weights.overall(cube_weights.unit() * independent_units(formula, cube_weights, pacer));
  const Wide upper = cube_weights.overall(std::min(most, Wide(1)));
  if (upper.is_zero()) return {};

  const double relative = size * 0x1p-51 + kLeastSlack;
  const double absolute = size * 0x1p-59 * (cube_weights.rest() * most / lower).to_double();
  return {{core::around(lower, relative).lower, std::min(core::around(upper, relative).upper, Wide(1))},
          relative + absolute};
}

}  // namespace dnfcount::dnf
