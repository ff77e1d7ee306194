// Cumulative cube weights. An engine picks a cube in proportion to its probability, which may be far below a
// double's range. So the probabilities are scaled to whole units that sum to about 2^61, and are listed
// heaviest first. Picking a cube is then a search for one random unit. prove_bounds allows for rounding.

#include "dnf/engines/cube_weights.hpp"

#include <array>
#include <bit>
#include <cmath>
#include <numeric>
#include <vector>

#include "core/block.hpp"

namespace dnfcount::dnf {
namespace {

using core::Buffer;
using core::Wide;

/// The cubes' probabilities are `values` times `scale`.
struct Scaled {
  Buffer<double> values;
  Wide scale{1};
};

Scaled fair_cube_weights(const Dnf& formula, core::Context& context) {
  const CubeList& cubes = formula.cubes();
  Scaled cube_weights{Buffer<double>(cubes.size()), Wide(1, -static_cast<std::int64_t>(formula.narrowest()))};
  context.parallel_ranges(cubes.size(), 1, [&](std::size_t begin, std::size_t end) {
    for (std::size_t i = begin; i < end; ++i) {
      const std::uint64_t halvings = std::min<std::size_t>(cubes.width(i) - formula.narrowest(), 1000);
      cube_weights.values[i] = std::bit_cast<double>((1023 - halvings) << 52);
    }
  });
  return cube_weights;
}

/// Products in doubles. They serve if the heaviest is far from underflow, since the rest then matter only
/// down to 2^-62 of it.
std::optional<Scaled> narrow_cube_weights(const CubeList& cubes, const Buffer<double>& probabilities,
                                          core::Context& context) {
  Scaled cube_weights{Buffer<double>(cubes.size())};
  std::atomic<bool> in_range = false;
  context.parallel_ranges(cubes.size(), 2 + cubes.mean_width(), [&](std::size_t begin, std::size_t end) {
    const double* of = probabilities.data();
    double heaviest = 0;
    for (std::size_t i = begin; i < end; ++i) {
      double product = 1;
      for (const Literal literal : cubes[i]) product *= of[literal];
      cube_weights.values[i] = product;
      heaviest = std::max(heaviest, product);
    }
    if (heaviest > 0x1p-800) in_range = true;
  });
  return in_range ? std::optional(std::move(cube_weights)) : std::nullopt;
}

template <class Probability>
Scaled wide_cube_weights(const CubeList& cubes, Probability probability, core::Context& context) {
  Buffer<Wide> products(cubes.size());
  context.parallel_ranges(cubes.size(), 10 * cubes.mean_width(), [&](std::size_t begin, std::size_t end) {
    core::Pacer pacer(context.watch());
    for (std::size_t i = begin; i < end; ++i) {
      products[i] = Wide(1);
      for (const Literal literal : cubes[i]) {
        products[i] = products[i] * probability(literal);
        pacer.step();
      }
    }
  });
  const std::int64_t top = std::max_element(products.begin(), products.end())->exponent();
  Scaled cube_weights{Buffer<double>(cubes.size()), Wide(1, top)};
  context.parallel_ranges(cubes.size(), 5, [&](std::size_t begin, std::size_t end) {
    for (std::size_t i = begin; i < end; ++i) cube_weights.values[i] = products[i].shifted(-top).to_double();
  });
  return cube_weights;
}

// The first bounds on a formula's probability, which hold for certain and cost a small part of reading it.
// Cubes that share no variable are independent, so their union is known exactly, and is a lower bound. The
// sum of all cubes' probabilities is an upper one. The result also bounds the error that rounding the weights
// adds to any estimate.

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

CubeWeights::CubeWeights(const Dnf& formula, UnitCubes units, core::Context& context) {
  const CubeList& cubes = formula.cubes();
  core::Pacer pacer(context.watch());
  Buffer<bool> is_false;  // by literal
  if (units == UnitCubes::settle && formula.narrowest() == 1) is_false = settle_units(formula, pacer);
  const auto probability = [&](Literal literal) {
    if (is_false.empty() || (!is_false[literal] && !is_false[negation(literal)])) {
      return formula.probability(literal);
    }
    return Wide(is_false[literal] ? 0 : 1);
  };

  std::optional<Scaled> cube_weights;
  if (formula.fair() && is_false.empty()) {
    cube_weights = fair_cube_weights(formula, context);
  } else {
    Buffer<double> narrow(2 * std::size_t{formula.variables()});
    thresholds_.resize(formula.variables());
    context.parallel_ranges(formula.variables(), 10, [&](std::size_t begin, std::size_t end) {
      for (auto literal = static_cast<Literal>(2 * begin); literal < 2 * end; literal += 2) {
        narrow[literal] = probability(literal).to_double();
        narrow[literal + 1] = probability(literal + 1).to_double();
        thresholds_[variable_of(literal)] = threshold_of(narrow[literal], narrow[literal + 1]);
      }
    });
    cube_weights = narrow_cube_weights(cubes, narrow, context);
    if (!cube_weights) cube_weights = wide_cube_weights(cubes, probability, context);
  }
  unit_ = cube_weights->scale;
  accumulate(cube_weights->values, pacer);
}

Buffer<bool> CubeWeights::settle_units(const Dnf& formula, core::Pacer& pacer) {
  const CubeList& cubes = formula.cubes();
  Buffer<bool> is_false(2 * std::size_t{formula.variables()}, false);
  for (std::size_t i = 0; i < cubes.size(); ++i) {
    if (cubes.width(i) != 1 || is_false[cubes[i][0]]) continue;
    const Literal literal = cubes[i][0];
    const bool certain = is_false[negation(literal)];
    of_unit_cubes_ = of_unit_cubes_ + (certain ? rest_ : rest_ * formula.probability(literal));
    rest_ = certain ? Wide() : rest_ * formula.probability(negation(literal));
    is_false[literal] = !certain;
    pacer.step(16);
  }
  return is_false;
}

// A counting sort on the bit length of each cube's units.
void CubeWeights::accumulate(std::span<const double> cube_weights, core::Pacer& pacer) {
  const double sum = std::accumulate(cube_weights.begin(), cube_weights.end(), 0.0);
  cumulative_.prefix_sums.assign(1, 0);
  if (sum == 0 || rest_.is_zero()) return;
  const int shift = 61 - std::ilogb(sum);
  const double per_unit = std::ldexp(1.0, shift);
  unit_ = unit_.shifted(-shift);
  const auto units_of = [&](std::size_t i) {
    return static_cast<std::uint64_t>(static_cast<std::int64_t>(cube_weights[i] * per_unit));
  };
  // Runs of one class are common, and adding a run at a time spares a dependency through memory. After a
  // short one, the classes are likely mixed, and the ends of further runs would be mispredicted.
  const auto for_each_run = [&](auto visit) {
    constexpr std::size_t kLongest = 1 << 16;
    constexpr std::size_t kShort = 8;
    for (std::size_t begin = 0, end = 0; begin < cube_weights.size(); begin = end) {
      const int rank = std::countl_zero(units_of(begin));
      const std::size_t limit = std::min(cube_weights.size(), begin + kLongest);
      for (end = begin + 1; end < limit && std::countl_zero(units_of(end)) == rank;) ++end;
      visit(rank, begin, end);
      for (const std::size_t mixed = end - begin < kShort ? std::min(limit, end + 16 * kShort) : end;
           end < mixed; ++end)
        visit(std::countl_zero(units_of(end)), end, end + 1);
      pacer.step(end - begin);
    }
  };
  constexpr int kWeightless = 64;
  std::array<std::size_t, kWeightless + 2> next{};
  for_each_run([&](int rank, std::size_t begin, std::size_t end) { next[rank + 1] += end - begin; });
  const bool one_class = std::find(next.begin(), next.end(), cube_weights.size()) != next.end();
  std::partial_sum(next.begin(), next.end(), next.begin());
  cumulative_.prefix_sums.resize(next[kWeightless] + 1);
  if (!one_class) cumulative_.order.resize(next[kWeightless]);
  for_each_run([&](int rank, std::size_t begin, std::size_t end) {
    if (rank == kWeightless) return;
    const std::size_t first = std::exchange(next[rank], next[rank] + (end - begin));
    for (std::size_t i = begin; i < end; ++i) cumulative_.prefix_sums[first + i - begin + 1] = units_of(i);
    if (!one_class) std::iota(&cumulative_.order[first], &cumulative_.order[first] + (end - begin), begin);
  });
  std::partial_sum(cumulative_.prefix_sums.begin(), cumulative_.prefix_sums.end(),
                   cumulative_.prefix_sums.begin());
}

CubeSelector::CubeSelector(const CumulativeWeights& cumulative)
    : cumulative_(cumulative),
      shift_(64 - std::min<int>(std::bit_width(cumulative.size()) + 1, 16)),
      guide_(std::size_t{1} << (64 - shift_)) {
  std::size_t position = 0;
  for (std::size_t top = 0; top < guide_.size(); ++top) {
    position = cumulative.find(unit_of(std::uint64_t{top} << shift_), position);
    guide_[top] = static_cast<std::uint32_t>(position);
  }
}

std::uint32_t first_test(const Dnf& formula, const CumulativeWeights& cumulative) {
  constexpr double kHalvings = core::kLaneBits + 3.3;
  double halvings = 0;
  double literals = 0;
  for (std::size_t position = 0; position < cumulative.size(); position += cumulative.size() / 64 + 1) {
    const Cube cube = formula.cubes()[cumulative.cube(position)];
    for (const Literal literal : cube.first(std::min<std::size_t>(cube.size(), 8))) {
      const core::Wide probability = formula.probability(literal);
      halvings +=
          std::min(kHalvings, 1 - static_cast<double>(probability.exponent()) - probability.mantissa());
      ++literals;
    }
  }
  return static_cast<std::uint32_t>(std::ceil(kHalvings / std::max(halvings / literals, 0.01)));
}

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
