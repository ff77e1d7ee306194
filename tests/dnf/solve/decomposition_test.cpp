#include "dnf/solve/decomposition/decomposition.hpp"

#include <doctest/doctest.h>

#include <cmath>

#include "dnf/api/access.hpp"
#include "dnf/api/call.hpp"
#include "dnf/engines/search/search.hpp"
#include "dnf/formula/compile.hpp"
#include "tests/support/specimen.hpp"

namespace dnfcount::test {
namespace {

using Cubes = std::vector<std::vector<int>>;

Cubes multiplied(const Cubes& a, const Cubes& b) {
  Cubes product;
  for (const std::vector<int>& left : a) {
    for (const std::vector<int>& right : b) {
      std::vector<int>& cube = product.emplace_back(left);
      cube.insert(cube.end(), right.begin(), right.end());
    }
  }
  return product;
}

/// A random formula that names each of the variables from `first` to `last` once, multiplied out.
// NOLINTNEXTLINE(misc-no-recursion): as deep as there are variables
Cubes read_once(int first, int last, core::Random& random) {
  if (first == last) return {{random.below(3) == 0 ? -first : first}};
  const int middle = first + static_cast<int>(random.below(last - first));
  Cubes left = read_once(first, middle, random);
  const Cubes right = read_once(middle + 1, last, random);
  if (random.below(2) == 0) return multiplied(left, right);
  left.insert(left.end(), right.begin(), right.end());
  return left;
}

/// A cycle over the variables from `first` to `last`, which no rule simplifies.
Cubes cycle(int first, int last) {
  Cubes cubes;
  for (int v = first; v <= last; ++v) cubes.push_back({v, v == last ? first : v + 1});
  return cubes;
}

struct Simplified {
  explicit Simplified(const Specimen& specimen)
      : formula(specimen.formula()),
        whole(dnf::compile(detail::Access::instance(formula), {&dnf::Instance::kAnyCube, 1}, call.watch())),
        parts(dnf::decompose(whole, dnf::Purpose::count, call.request({}))) {}

  /// With the cores solved by the search.
  double count() {
    std::vector<dnf::Probability> cores;
    core::Pacer pacer(call.watch());
    for (const dnf::Formula& core : parts.cores) {
      dnf::Search search(core.distribution(), call.watch());
      search.start(dnf::Subformula::of(core.dnf(call.watch()).cubes(), pacer));
      cores.push_back(search.run(HUGE_VAL, HUGE_VAL).value());
    }
    const dnf::Probability value = parts.evaluate(cores);
    REQUIRE(value.fraction.has_value() == whole.distribution().integral());
    return ((value.fraction ? value.fraction->to_wide() : value.value) *
            detail::Access::instance(formula).scale())
        .to_double();
  }

  Runtime runtime;
  detail::Call call{runtime};
  Formula formula;
  dnf::Formula whole;
  dnf::Decomposition parts;
};

TEST_CASE("a read-once formula leaves no core, and one that is nearly so keeps its count") {
  core::Random random(1);
  int with_cores = 0;
  for (int round = 0; round < 300; ++round) {
    Specimen specimen = Specimen::random({14, 0, 1, 1, round % 2 == 1}, random);
    specimen.cubes = read_once(1, specimen.variables, random);
    std::shuffle(specimen.cubes.begin(), specimen.cubes.end(), random);
    for (std::vector<int>& cube : specimen.cubes) std::shuffle(cube.begin(), cube.end(), random);
    Simplified whole(specimen);
    REQUIRE(whole.parts.cores.empty());
    REQUIRE(near(whole.count(), specimen.brute_force(), 1e-13));

    // A missing cube breaks some twins, and a repeated one in its place keeps the counts that they would
    // have.
    specimen.cubes.back() = specimen.cubes.front();
    if (round % 3 == 0) specimen.cubes[specimen.cubes.size() / 2][0] *= -1;
    Simplified flawed(specimen);
    REQUIRE(near(flawed.count(), specimen.brute_force(), 1e-13));
    with_cores += flawed.parts.cores.empty() ? 0 : 1;
  }
  CHECK(with_cores > 30);
}

TEST_CASE("cubes that differ only in signs are not taken for equal, even if their hashes are") {
  // These signs make the same sum of the literals' hashes as all positive ones.
  const std::string_view signs =
      "-+++-+-++----++++++-+---++++--++---++++--+---++-----------+-+++--++--+-+"
      "---++++-+--+--+-+++--++-+-++--+-++++-++-+-+-+---++-++------++--------+--";
  Specimen specimen{146, {{145}, {146}}};
  for (int v = 1; v <= 144; ++v) {
    specimen.cubes[0].push_back(v);
    specimen.cubes[1].push_back(signs[v - 1] == '-' ? -v : v);
  }
  CHECK(Simplified(specimen).count() == 4);
}

TEST_CASE("a product of hard parts leaves a core for each, and a sum of them leaves one") {
  Specimen specimen{21, multiplied(multiplied(cycle(1, 9), cycle(10, 18)), {{19}, {20}})};
  specimen.cubes.push_back({21});
  Simplified product(specimen);
  REQUIRE(product.parts.cores.size() == 2);
  CHECK(product.count() == specimen.brute_force());

  // Intervals that are each within a factor of their offsets keep the whole within the product of those
  // factors.
  const std::vector<core::Wide> offsets =
      product.parts.offsets(std::vector<core::Interval>(2, {core::Wide(), core::Wide(1)}));
  CHECK(offsets[0].to_double() == doctest::Approx(4.0 / 3));
  for (const double low : {0.0, 0.01, 0.5}) {
    const double high = (offsets[0].to_double() + low) * 1.1 - offsets[0].to_double();
    const auto whole = [&](double each) {
      return product.parts.evaluate(std::vector<dnf::Probability>(2, {core::Wide(each)})).value.to_double();
    };
    CHECK(whole(high) <= 1.1 * 1.1 * whole(low));
  }

  Specimen sum{2003, cycle(1, 1000)};
  for (const Cubes& part : {cycle(1001, 2000), cycle(2001, 2003)})
    sum.cubes.insert(sum.cubes.end(), part.begin(), part.end());
  Simplified pooled(sum);
  REQUIRE(pooled.parts.cores.size() == 1);
  CHECK(pooled.parts.cores[0].dnf(pooled.call.watch()).cubes().size() == 2000);
}

TEST_CASE("a module that stands for a variable is merged, however its cubes are repeated") {
  // Each variable of a cycle becomes "a or (b and c)".
  Specimen specimen{21};
  for (const std::vector<int>& edge : cycle(0, 6)) {
    const auto module = [](int v) { return Cubes{{3 * v + 1}, {3 * v + 2, 3 * v + 3}}; };
    for (const std::vector<int>& cube : multiplied(module(edge[0]), module(edge[1]))) {
      specimen.cubes.insert(specimen.cubes.end(), 1 + specimen.cubes.size() % 3, cube);
    }
  }
  Simplified merged(specimen);
  REQUIRE(merged.parts.cores.size() == 1);
  CHECK(merged.parts.cores[0].distribution().variables() == 7);
  CHECK(merged.count() == specimen.brute_force());
}

}  // namespace
}  // namespace dnfcount::test
