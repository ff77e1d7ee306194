#pragma once

#include <cmath>

#include "core/block.hpp"
#include "dnf/engines/cube_weights.hpp"

namespace dnfcount::dnf {

/// After how many of a typical cube's literals no lane of a block is left, nine times in ten. It affects
/// speed only.
inline std::uint32_t first_test(const Dnf& formula, const CumulativeWeights& cumulative) {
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

}  // namespace dnfcount::dnf
