#include <doctest/doctest.h>

#include <bit>
#include <map>
#include <set>

#include "gf2/cell.hpp"
#include "gf2/hash_families.hpp"

namespace dnfcount::gf2 {
namespace {

Word point_of(const Cell& cell, std::size_t bits, Word y) {
  Word z = 0;
  for (std::size_t i = 0; i < bits; ++i) z |= evaluate(cell.row(i), y) << i;
  return z;
}

/// The cell as a set of points, with one bit for each. There are at most 64 points in the whole space.
Word members(const RowEchelonHash& hash, std::size_t bits, std::size_t constraints) {
  core::Watch watch;
  core::Buffer<Word> rows;
  hash.extract(constraints, rows, watch);
  Word set = 0;
  for (Word y = 0; y >> (bits - constraints) == 0; ++y) {
    set |= Word{1} << point_of(Cell(rows.data()), bits, y);
  }
  return set;
}

/// The points that meet the first `constraints` rows of the base, by trying each.
Word solutions(const core::Buffer<Word>& base, std::size_t bits, std::size_t least, std::size_t constraints) {
  Word set = 0;
  for (Word z = 0; z >> bits == 0; ++z) {
    bool meets = true;
    for (std::size_t i = 0; i < constraints; ++i) {
      meets = meets && evaluate(base[i], z >> least) == (i < least ? z >> i & 1 : 0);
    }
    set |= static_cast<Word>(meets) << z;
  }
  return set;
}

/// Every base matrix [G; E] with its right-hand sides.
std::vector<core::Buffer<Word>> all_bases(std::size_t bits, std::size_t least) {
  std::vector<core::Buffer<Word>> bases(1);
  for (std::size_t i = 0; i + 1 < bits; ++i) {
    const Word diagonal = i < least ? 0 : Word{1} << (i - least);
    std::vector<core::Buffer<Word>> longer;
    for (const core::Buffer<Word>& base : bases) {
      for (Word row = 0; row >> (bits - least) == 0; ++row) {
        if (diagonal != 0 && (row & -row) != diagonal) continue;
        for (const Word constant : {Word{0}, kConstantBit}) {
          longer.emplace_back(base).push_back(row | constant);
        }
      }
    }
    bases = std::move(longer);
  }
  return bases;
}

TEST_CASE("the row-echelon family is uniform, 2-universal and nested, over all of its members") {
  for (const auto& shape :
       std::vector<std::pair<std::size_t, std::size_t>>{{2, 0}, {3, 1}, {4, 0}, {4, 1}, {4, 3}, {5, 2}}) {
    const std::size_t bits = shape.first;
    const std::size_t least = shape.second;
    const std::vector<core::Buffer<Word>> bases = all_bases(bits, least);
    for (std::size_t p = least; p < bits; ++p) {
      INFO(bits, " bits, at least ", least, " constraints, now ", p);
      std::map<Word, std::size_t> cells;
      std::size_t wrong = 0;
      for (const core::Buffer<Word>& base : bases) {
        const RowEchelonHash hash(bits, least, base);
        const Word cell = members(hash, bits, p);
        const bool nested = p == least || (cell & ~members(hash, bits, p - 1)) == 0;
        wrong += nested && cell == solutions(base, bits, least, p) ? 0 : 1;
        ++cells[cell];
      }
      REQUIRE(wrong == 0);
      for (Word a = 0; a >> bits == 0; ++a) {
        for (Word b = 0; b <= a; ++b) {
          std::size_t both = 0;
          for (const auto& [cell, times] : cells) both += (cell >> a & cell >> b & 1) * times;
          // Two points are in the cell as often as if independently, unless the identity block keeps them
          // apart.
          const bool apart = (a ^ b) >> p == 0;
          REQUIRE(both == (a == b ? bases.size() >> p : apart ? 0 : bases.size() >> 2 * p));
        }
      }
    }
  }
}

TEST_CASE("SampleBase reaches every member of the family about equally often") {
  std::map<std::vector<Word>, int> drawn;
  for (std::uint64_t seed = 0; seed < 12800; ++seed) {
    const RowEchelonHash hash = RowEchelonHash::sample_base(3, 1, core::Random(seed));
    ++drawn[{members(hash, 3, 1), members(hash, 3, 2)}];
  }
  REQUIRE(drawn.size() == all_bases(3, 1).size());
  for (const auto& entry : drawn) CHECK(std::abs(entry.second - 400) < 100);
}

TEST_CASE("distinct y give independent uniform points, over all affine maps") {
  constexpr std::size_t kBits = 2;
  constexpr Word kUnknowns = 3;
  for (Word y = 0; y >> kUnknowns == 0; ++y) {
    for (Word other = 0; other < y; ++other) {
      std::map<std::pair<Word, Word>, int> pairs;
      for (Word code = 0; code < 256; ++code) {
        const std::vector<Word> rows = {(code & 7) | (code >> 3 & 1) << 63,
                                        (code >> 4 & 7) | code >> 7 << 63};
        ++pairs[{point_of(Cell(rows.data()), kBits, y), point_of(Cell(rows.data()), kBits, other)}];
      }
      REQUIRE(pairs.size() == 16);
      for (const auto& entry : pairs) REQUIRE(entry.second == 16);
    }
  }
}

}  // namespace
}  // namespace dnfcount::gf2
