#include "gf2/echelon.hpp"

#include <bit>

#include "tests/gf2/naive.hpp"
#include "tests/support/machine.hpp"

namespace dnfcount::gf2 {
namespace {

/// A x, where `augmented` is [A | b]; plus b if `affine`.
bool is_zero_product(const BitMatrix& augmented, std::span<const Word> x, bool affine) {
  const std::size_t unknowns = augmented.columns() - 1;
  for (std::size_t r = 0; r < augmented.rows(); ++r) {
    int sum = affine && augmented.get(r, unknowns) ? 1 : 0;
    for (std::size_t w = 0; w < words_for(unknowns); ++w) sum += std::popcount(augmented.row(r)[w] & x[w]);
    if (sum % 2 == 1) return false;
  }
  return true;
}

TEST_CASE("row reduction equals the textbook's at sizes around word and vector boundaries") {
  core::Random random(1);
  core::Watch watch;
  for (const std::size_t rows : {0, 1, 7, 8, 9, 63, 64, 65, 130, 513}) {
    for (const std::size_t columns : {1, 8, 63, 64, 65, 127, 128, 129, 255, 256, 257, 511, 512, 513, 1030}) {
      for (const unsigned sparsity : {2, 90}) {
        INFO(rows, " by ", columns, ", one bit in ", sparsity);
        const BitMatrix original = naive::random_matrix(rows, columns, random, sparsity);
        BitMatrix expected = original;
        const std::vector<std::size_t> pivots = naive::reduce(expected);
        test::on_every_isa([&](core::Isa isa) {
          BitMatrix matrix = original;
          REQUIRE(reduce(matrix, isa, watch) == pivots);
          REQUIRE(naive::same(matrix, expected));
        });
      }
    }
  }
}

TEST_CASE("solving gives exactly the solutions, or none") {
  core::Random random(2);
  core::Watch watch;
  for (const std::size_t unknowns : {1, 5, 62, 63, 64, 65, 200, 511, 512}) {
    for (const std::size_t equations :
         {std::size_t{0}, unknowns / 2, unknowns - 1, unknowns, unknowns + 1, unknowns + 9}) {
      const BitMatrix system = naive::random_matrix(equations, unknowns + 1, random);
      BitMatrix reduced = system;
      const std::vector<std::size_t> pivots = naive::reduce(reduced);
      test::on_every_isa([&](core::Isa isa) {
        BitMatrix copy = system;
        std::optional<AffineSpace> space = solve(copy, isa, watch);
        REQUIRE(space.has_value() == (pivots.empty() || pivots.back() != unknowns));
        if (!space) return;
        REQUIRE(space->dimension() == unknowns - pivots.size());
        REQUIRE(is_zero_product(system, space->offset.words(), true));
        for (std::size_t k = 0; k < space->dimension(); ++k) {
          REQUIRE(is_zero_product(system, space->basis.row(k), false));
        }
        REQUIRE(naive::reduce(space->basis).size() == space->dimension());
      });
    }
  }
}

/// Random equations. With `dependent`, most are sums of earlier ones, so that even a long system has
/// solutions.
std::vector<Word> random_system(std::size_t count, unsigned unknowns, bool dependent, core::Random& random) {
  std::vector<Word> system;
  for (std::size_t i = 0; i < count; ++i) {
    const bool fresh = !dependent || i == 0 || random.below(count) < unknowns / 2;
    system.push_back(fresh ? random() & (((Word{1} << unknowns) - 1) | kConstantBit)
                           : system[random.below(i)] ^ system[random.below(i)]);
  }
  return system;
}

void check_space(const WordSpace& space, const Word* generators, const std::vector<Word>& system) {
  const std::span<const Word> own(generators + space.first, space.dimension);
  const auto not_descending = [](Word a, Word b) { return std::bit_floor(a) <= std::bit_floor(b); };
  REQUIRE(std::adjacent_find(own.begin(), own.end(), not_descending) == own.end());
  for (const Word equation : system) {
    REQUIRE(evaluate(equation, space.offset) == 0);
    REQUIRE(std::all_of(own.begin(), own.end(),
                        [&](Word g) { return g != 0 && evaluate(equation, space.offset ^ g) == 0; }));
  }
}

TEST_CASE("eight systems at a time are solved as one at a time is") {
  core::Random random(3);
  for (const unsigned unknowns : {0, 1, 9, 31, 32, 33, 62, 63}) {
    std::vector<std::vector<Word>> systems;
    systems.reserve(45);
    for (int i = 0; i < 45; ++i) {
      systems.push_back(
          random_system(random.below(i % 3 == 0 ? 150 : unknowns + 3), unknowns, i % 2 == 0, random));
    }
    test::on_every_isa([&](core::Isa isa) {
      WordSpaces found;
      WordSolver solver(unknowns, isa, found);
      for (const std::vector<Word>& system : systems) {
        solver.add(system.size(), [&](std::size_t k) { return system[k]; });
      }
      solver.flush();
      std::size_t next = 0;
      for (const std::vector<Word>& system : systems) {
        BitMatrix matrix(system.size(), kWordBits);
        std::copy(system.begin(), system.end(), matrix.data());
        const std::vector<std::size_t> pivots = naive::reduce(matrix);
        if (!pivots.empty() && pivots.back() == kWordUnknowns) continue;
        REQUIRE(next < found.spaces.size());
        REQUIRE(found.spaces[next].dimension == unknowns - pivots.size());
        check_space(found.spaces[next++], found.generators.data(), system);
      }
      REQUIRE(next == found.spaces.size());
    });
  }
}

}  // namespace
}  // namespace dnfcount::gf2
