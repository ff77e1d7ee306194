#include "tests/support/specimen.hpp"

#include <algorithm>
#include <bit>
#include <boost/random/uniform_int_distribution.hpp>
#include <cmath>

#include "core/text.hpp"

namespace dnfcount::test {

Specimen Specimen::random(const Shape& shape, core::Random& random) {
  const auto between = [&](int least, int most) {
    return boost::random::uniform_int_distribution<int>(least, most)(random);
  };
  Specimen specimen{shape.variables};
  for (int i = 0; i < shape.cubes; ++i) {
    std::vector<int>& cube = specimen.cubes.emplace_back(between(shape.narrowest, shape.widest));
    for (int& literal : cube) literal = between(1, shape.variables) * (between(0, 2) == 0 ? -1 : 1);
  }
  if (shape.projected) specimen.shown.emplace();
  for (int v = 1; v <= shape.variables; ++v) {
    if (shape.projected && between(0, 3) > 0) specimen.shown->push_back(v);
    if (!shape.weighted || (v > 1 && between(0, 4) == 0)) continue;
    const double positive = between(0, 15) == 0 ? 0 : std::ldexp(between(1, 999), -between(8, 14));
    specimen.weights[v] = {positive, between(1, 999) / 500.0};
  }
  return specimen;
}

Specimen Specimen::threshold(int core, int least) {
  Specimen specimen{core};
  for (unsigned subset = 0; subset < 1U << core; ++subset) {
    if (std::popcount(subset) != least) continue;
    std::vector<int>& cube = specimen.cubes.emplace_back();
    for (int v = 1; v <= core; ++v) {
      if ((subset >> (v - 1) & 1) != 0) cube.push_back(v);
    }
  }
  return specimen;
}

Specimen Specimen::split() const {
  Specimen larger{variables, {}, weights, shown};
  for (const std::vector<int>& cube : cubes) {
    ++larger.variables;
    for (const int literal : {larger.variables, -larger.variables}) {
      larger.cubes.emplace_back(cube).push_back(literal);
    }
  }
  return larger;
}

Formula Specimen::formula() const {
  Formula built(variables);
  for (const std::vector<int>& cube : cubes) built.add_cube(cube);
  for (const auto& [variable, pair] : weights) built.set_weights(variable, pair.first, pair.second);
  if (shown) built.project_on(*shown);
  return built;
}

std::string Specimen::text(const std::string& format) const {
  std::string out = core::text("p ", format, " ", variables, " ", cubes.size(), "\n");
  for (const auto& [variable, pair] : weights) {
    out += core::text("c p weight ", variable, " ", pair.first, " 0\nc p weight ", -variable, " ",
                      pair.second, " 0\n");
  }
  if (shown) {
    out += "c p show";
    for (const std::uint32_t variable : *shown) out += core::text(" ", variable);
    out += " 0\n";
  }
  for (const std::vector<int>& cube : cubes) {
    for (const int literal : cube) out += core::text(literal, " ");
    out += "0\n";
  }
  return out;
}

double Specimen::brute_force(bool clauses) const {
  unsigned counted = shown ? 0 : (1U << variables) - 1;
  for (const std::uint32_t variable : shown.value_or(std::vector<std::uint32_t>())) {
    counted |= 1U << (variable - 1);
  }
  std::vector<std::pair<unsigned, unsigned>> masks;  // the positive and the negative literals
  for (const std::vector<int>& cube : cubes) {
    auto& mask = masks.emplace_back(0, 0);
    for (const int literal : cube) (literal > 0 ? mask.first : mask.second) |= 1U << (std::abs(literal) - 1);
  }
  std::vector<bool> seen(std::size_t{1} << variables);
  long double total = 0;
  for (unsigned x = 0; x < seen.size(); ++x) {
    const auto all_hold = [x](const auto& mask) { return (mask.first & ~x) == 0 && (mask.second & x) == 0; };
    const auto any_holds = [x](const auto& mask) { return (mask.first & x) != 0 || (mask.second & ~x) != 0; };
    const bool model = clauses ? std::all_of(masks.begin(), masks.end(), any_holds)
                               : std::any_of(masks.begin(), masks.end(), all_hold);
    if (!model || seen[x & counted]) continue;
    seen[x & counted] = true;
    long double weight = 1;
    for (const auto& [variable, pair] : weights) {
      const unsigned bit = 1U << (variable - 1);
      if ((counted & bit) != 0) weight *= (x & bit) != 0 ? pair.first : pair.second;
    }
    total += weight;
  }
  return static_cast<double>(total);
}

}  // namespace dnfcount::test
