// A cube's probability given one of its literals is its own over the literal's. So one product for each cube
// serves all its literals. A literal of probability 0 is left out of the product. Such a cube can hold only
// once that literal does, so it is listed there alone, and nowhere if it has two of them.
//
// A cube of no weight in the formula may be the heaviest of a very rare literal. So these products have
// exponents of their own, and each literal's are scaled by its largest.

#include "dnf/engines/sampling/occurrences.hpp"

#include <bit>
#include <numeric>

#include "core/paced.hpp"

namespace dnfcount::dnf {
namespace {

using core::Wide;

struct Floating {
  double mantissa;  ///< 0, or from 1 to 2
  std::int64_t exponent;
};

/// The product over the cube's literals that are not impossible. It is 0 if two are impossible.
Floating product_of(Cube cube, std::span<const Floating> factors) {
  Floating product{1, 0};
  unsigned impossible = 0;
  for (const Literal literal : cube) {
    const Floating& factor = factors[literal];
    if (factor.mantissa == 0) {
      ++impossible;
      continue;
    }
    const double mantissa = product.mantissa * factor.mantissa;
    const int carry = mantissa >= 2 ? 1 : 0;
    product = {mantissa * (1 - 0.5 * carry), product.exponent + factor.exponent + carry};
  }
  return impossible > 1 ? Floating{0, 0} : product;
}

/// All cubes, with those of `cumulative` first.
core::Buffer<std::uint32_t> order_of(const CumulativeWeights& cumulative, std::size_t cubes) {
  core::Buffer<std::uint32_t> order;
  std::vector<bool> listed(cubes);
  for (std::size_t position = 0; position < cumulative.size(); ++position) {
    order.push_back(static_cast<std::uint32_t>(cumulative.cube(position)));
    listed[order.back()] = true;
  }
  for (std::uint32_t cube = 0; cube < cubes; ++cube) {
    if (!listed[cube]) order.push_back(cube);
  }
  return order;
}

}  // namespace

Occurrences::Occurrences(const Dnf& formula, const CumulativeWeights& cumulative, core::Context& context) {
  const CubeList& list = formula.cubes();
  const std::size_t literals = 2 * std::size_t{formula.variables()};
  core::Pacer pacer(context.watch());
  core::Buffer<Floating> factors(literals);
  bool any_impossible = false;
  for (Literal literal = 0; literal < literals; ++literal, pacer.step()) {
    factors[literal] = {formula.probability(literal).mantissa(), formula.probability(literal).exponent()};
    any_impossible = any_impossible || factors[literal].mantissa == 0;
  }
  core::Buffer<Floating> products(list.size());
  context.parallel_ranges(list.size(), 3 * list.mean_width(), [&](std::size_t begin, std::size_t end) {
    for (std::size_t cube = begin; cube < end; ++cube) products[cube] = product_of(list[cube], factors);
  });
  const auto served_by = [&](std::size_t number) {
    const Cube cube = list[number];
    pacer.step(cube.size());
    widest_ = std::max(widest_, static_cast<double>(cube.size()));
    if (!any_impossible) return cube;
    const auto found =
        std::find_if(cube.begin(), cube.end(), [&](Literal l) { return factors[l].mantissa == 0; });
    return found == cube.end() ? cube : Cube(found, products[number].mantissa == 0 ? 0 : 1);
  };

  starts_ = core::filled<std::uint64_t>(literals + 2, 0, pacer);
  for (std::size_t cube = 0; cube < list.size(); ++cube) {
    for (const Literal literal : served_by(cube)) ++starts_[std::size_t{literal} + 2];
  }
  std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
  cubes_.resize(starts_.back());
  for (const std::uint32_t cube : order_of(cumulative, list.size())) {
    for (const Literal literal : served_by(cube)) cubes_[starts_[std::size_t{literal} + 1]++] = cube;
  }

  prefix_sums_.resize(cubes_.size());
  totals_.resize(literals);
  const double cost = 20 + 6 * formula.size() / static_cast<double>(literals + 1);
  context.parallel_ranges(literals, cost, [&](std::size_t begin, std::size_t end) {
    for (auto literal = static_cast<Literal>(begin); literal < end; ++literal) {
      std::int64_t top = std::numeric_limits<std::int64_t>::min();
      for (const std::uint32_t cube : cubes(literal)) top = std::max(top, products[cube].exponent);
      double sum = 0;
      for (std::uint64_t at = starts_[literal]; at < starts_[literal + 1]; ++at) {
        const Floating& product = products[cubes_[at]];
        const auto halvings =
            static_cast<std::uint64_t>(std::min<std::int64_t>(top - product.exponent, 1000));
        prefix_sums_[at] = sum += product.mantissa * std::bit_cast<double>((1023 - halvings) << 52);
      }
      const Wide& own = formula.probability(literal);
      totals_[literal] = sum == 0 ? Wide() : Wide(sum, top) / (own.is_zero() ? Wide(1) : own);
    }
  });
}

}  // namespace dnfcount::dnf
