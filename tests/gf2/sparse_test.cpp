#include <doctest/doctest.h>

#include <bit>
#include <cmath>

#include "gf2/hash_families.hpp"

namespace dnfcount::gf2 {
namespace {

constexpr std::size_t kCoordinates = 60;

std::vector<Word> subcube(unsigned dimension) {
  std::vector<Word> points(std::size_t{1} << dimension);
  for (Word x = 0; x < points.size(); ++x) points[x] = x;
  return points;
}

/// Of radius 2, in the first `coordinates`.
std::vector<Word> hamming_ball(unsigned coordinates) {
  std::vector<Word> points = {0};
  for (unsigned a = 0; a < coordinates; ++a) {
    for (unsigned b = 0; b <= a; ++b) points.push_back(Word{1} << a | Word{1} << b);
  }
  return points;
}

/// The variance of the cells' counts over their mean, for many matrices. `density` gives that of each row.
template <class Density>
double measured_dispersion(const std::vector<Word>& points, std::size_t rows, Density density) {
  constexpr int kMatrices = 1500;
  const double mean = std::ldexp(static_cast<double>(points.size()), -static_cast<int>(rows));
  double variance = 0;
  for (int seed = 0; seed < kMatrices; ++seed) {
    std::vector<std::size_t> cell_of(points.size());
    for (std::size_t r = 0; r < rows; ++r) {
      const Word terms =
          Parity::random(kCoordinates, density(r), core::Random(seed).fork(r)).terms.words()[0];
      for (std::size_t i = 0; i < points.size(); ++i) {
        cell_of[i] = 2 * cell_of[i] + std::popcount(points[i] & terms) % 2;
      }
    }
    std::vector<double> counts(std::size_t{1} << rows);
    for (const std::size_t cell : cell_of) ++counts[cell];
    for (const double count : counts) {
      variance += (count - mean) * (count - mean) / static_cast<double>(counts.size() * kMatrices);
    }
  }
  return variance / mean;
}

TEST_CASE("the sparse family keeps its dispersion on subcubes and Hamming balls") {
  core::Watch watch;
  RowDensities densities(kCoordinates, 4, 1.1);
  const auto sparse = [&](std::size_t row) { return densities.density(row, watch); };
  for (const std::vector<Word>& points : {subcube(6), subcube(10), hamming_ball(20), hamming_ball(60)}) {
    const auto rows = static_cast<std::size_t>(std::bit_width(points.size() - 1)) - 2;
    // The measurement is itself random, by about 0.04.
    CHECK(measured_dispersion(points, rows, sparse) < 1.1 + 0.1);
    CHECK(measured_dispersion(points, rows, [](std::size_t) { return 0.05; }) > 2);
  }
}

TEST_CASE("the exact dispersion of subcubes is within the bound at every size, while the rows thin out") {
  core::Watch watch;
  RowDensities densities(400, 256, 1.1);
  std::vector<double> agreement(401,
                                1);  // by distance: how much likelier than by chance two points share a cell
  for (int rows = 1; rows <= 392; ++rows) {
    const double density = densities.density(rows - 1, watch);
    for (int w = 0; w <= 400; ++w) agreement[w] *= 1 + std::pow(1 - 2 * density, w);
    double dispersion = 0;
    double share = std::ldexp(1.0, -rows);
    for (int w = 0, dimension = rows + 8; w <= dimension; share = share * (dimension - w) / (w + 1), ++w) {
      dispersion += share * (agreement[w] - 1);
    }
    REQUIRE(dispersion <= 1.1);
  }
  CHECK(densities.density(0, watch) > 0.49);
  CHECK(densities.density(300, watch) < 0.1);
  CHECK(RowDensities(400, 256, 1).density(300, watch) == 0.5);
}

TEST_CASE("an adaptive regular matrix has each coordinate once, and an evenly split one in every row") {
  RegularHash hash(50);
  core::Random random(1);
  for (int i = 0; i < 40; ++i) {
    BitVector point(50);
    for (std::size_t free = 20; free < 27; ++free) point.set(free, random() % 2 == 1);
    hash.observe(point);
  }
  Word seen = 0;
  for (const Parity& row : hash.sample(7, random)) {
    const Word terms = row.terms.words()[0];
    CHECK((terms & seen) == 0);
    CHECK(std::popcount(terms >> 20 & 127) == 1);
    CHECK((std::popcount(terms) == 7 || std::popcount(terms) == 8));
    seen |= terms;
  }
  CHECK(seen == (Word{1} << 50) - 1);
}

}  // namespace
}  // namespace dnfcount::gf2
