#include <set>

#include "gf2/affine_union.hpp"
#include "tests/gf2/naive.hpp"
#include "tests/support/machine.hpp"

namespace dnfcount::gf2 {
namespace {

struct Case {
  unsigned unknowns;
  int spaces;
  unsigned most_dimensions;
  int shared;  ///< equations that all spaces have, which makes them overlap
};

WordSpaces overlapping_spaces(const Case& shape, core::Random& random) {
  const Word mask = ((Word{1} << shape.unknowns) - 1) | kConstantBit;
  const core::Random shared = random.fork(0);
  WordSpaces spaces;
  WordSolver solver(shape.unknowns, core::choose_isa(""), spaces);
  for (int i = 0; i < shape.spaces; ++i) {
    solver.add(shape.unknowns - random.below(shape.most_dimensions + 1), [&](std::size_t k) {
      return (static_cast<int>(k) < shape.shared ? shared.at(k) : random()) & mask;
    });
  }
  solver.flush();
  return spaces;
}

std::vector<Word> distinct_points(const WordSpaces& spaces) {
  std::vector<Word> points;
  for (const WordSpace& space : spaces.spaces) {
    const std::size_t first = points.size();
    points.push_back(space.offset);
    for (std::uint32_t k = 0; k < space.dimension; ++k) {
      for (std::size_t i = first, end = points.size(); i < end; ++i) {
        points.push_back(points[i] ^ spaces.generators[space.first + k]);
      }
    }
  }
  std::sort(points.begin(), points.end());
  points.erase(std::unique(points.begin(), points.end()), points.end());
  return points;
}

TEST_CASE("a union of word spaces is counted exactly by every route") {
  core::Random random(1);
  // A tiny bitmap, a full one, large spaces, dealt bitmaps, hash tables, deep halving, and the widest words.
  for (const Case& shape : {Case{3, 4, 2, 0}, Case{8, 50, 8, 0}, Case{21, 40, 15, 2}, Case{25, 30000, 4, 3},
                            Case{40, 3000, 9, 22}, Case{50, 60, 15, 30}, Case{63, 5000, 5, 50}}) {
    INFO(shape.unknowns, " unknowns");
    const WordSpaces spaces = overlapping_spaces(shape, random);
    const std::vector<Word> points = distinct_points(spaces);
    REQUIRE(!points.empty());
    const unsigned dimension = shape.unknowns - 2;
    const Word prefix = points[points.size() / 2] >> dimension << dimension;
    const auto in_slice =
        std::count_if(points.begin(), points.end(), [&](Word p) { return (p ^ prefix) >> dimension == 0; });
    test::on_every_isa([&](core::Isa isa) {
      test::Machine machine(isa, 3);
      for (const unsigned workers : {1, 3}) {
        WordUnion counter(machine.context, workers);
        CHECK(counter.count(spaces, {0, shape.unknowns}) == points.size());
        CHECK(counter.count(spaces, {prefix, dimension}) == in_slice);
      }
    });
  }
}

TEST_CASE("a union of wide spaces is counted exactly in any number of passes") {
  core::Random random(2);
  for (const std::size_t bits : {64, 65, 512, 700}) {
    const AffineSpace host = naive::random_space(bits, 13, random);
    const std::size_t words = words_for(bits);
    std::vector<AffineSpace> spaces;
    std::set<std::vector<Word>> points;
    for (std::size_t i = 0; i < 60; ++i) {
      AffineSpace& space = spaces.emplace_back(AffineSpace{BitVector(bits), BitMatrix(i % 10, bits)});
      std::copy_n(naive::point(host, random(), words).begin(), words, space.offset.words().begin());
      for (std::size_t k = 0; k < space.dimension(); ++k) {
        std::copy_n(host.basis.row((i + k) % 13).begin(), words, space.basis.row(k).begin());
      }
      for (std::uint64_t choice = 0; choice >> space.dimension() == 0; ++choice) {
        points.insert(naive::point(space, choice, words));
      }
    }
    test::on_every_isa([&](core::Isa isa) {
      test::Machine machine(isa, 2);
      for (const double memory : {1e9, 5e4}) {
        CHECK(count_wide_union(spaces, memory, machine.context) == points.size());
      }
    });
  }
}

}  // namespace
}  // namespace dnfcount::gf2
