#include <bit>

#include "gf2/affine_union.hpp"
#include "gf2/cell.hpp"
#include "tests/gf2/naive.hpp"
#include "tests/support/machine.hpp"

namespace dnfcount::gf2 {
namespace {

TEST_CASE("the enumerator gives every point in Gray order") {
  core::Random random(1);
  for (const std::size_t bits : {1, 63, 64, 65, 128, 511, 512, 513, 1100}) {
    for (const std::size_t dimension : {0, 1, 2, 5, 9}) {
      const AffineSpace space = naive::random_space(bits, dimension, random);
      test::on_every_isa([&](core::Isa isa) {
        std::uint64_t index = 0;
        enumerate(space, isa, [&](std::span<const Word> batch, std::size_t stride) {
          for (std::size_t at = 0; at < batch.size(); at += stride) {
            const std::vector<Word> expected = naive::point(space, gray_code(index++), words_for(bits));
            REQUIRE(std::equal(expected.begin(), expected.end(), &batch[at]));
          }
        });
        REQUIRE(index == std::uint64_t{1} << dimension);
      });
    }
  }
}

TEST_CASE("a space of single words is walked in the stated order") {
  core::Random random(2);
  for (const unsigned dimension : {3, 4, 7, 11}) {
    AffineSpace space = naive::random_space(kWordBits, dimension, random);
    test::on_every_isa([&](core::Isa isa) {
      std::vector<Word> points(std::size_t{1} << dimension);
      core::kernels<GrayKernels>(isa).walk_words(space.offset.words()[0], space.basis.data(), dimension,
                                                 points.data());
      for (std::size_t i = 0; i < points.size(); ++i) {
        REQUIRE(points[i] == naive::point(space, word_walk_code(i), 1)[0]);
      }
    });
  }
}

TEST_CASE("draining counts a bitmap and clears it") {
  test::on_every_isa([&](core::Isa isa) {
    core::Random random(3);
    for (const std::size_t words : {8, 16, 1000}) {
      std::vector<Word> bitmap(words);
      std::uint64_t ones = 0;
      for (Word& word : bitmap) ones += std::popcount(word = random.below(4) == 0 ? ~Word{0} : random());
      CHECK(core::kernels<GrayKernels>(isa).drain(bitmap.data(), words) == ones);
      CHECK(bitmap == std::vector<Word>(words, 0));
    }
  });
}

TEST_CASE("a sliced cell has the points of the cell") {
  const Cell cell(core::Random(4));
  const SlicedCell sliced;
  test::on_every_isa([&](core::Isa isa) {
    for (const std::uint64_t block : {0, 1, 6, 123456789}) {
      std::vector<Word> words(core::kLanes);
      block_words(cell, 10, block, core::kernels<GrayKernels>(isa), words.data());
      const Word code = SlicedCell::block_code(block);
      int wrong = 0;
      for (unsigned lane = 0; lane < core::kLanes; ++lane) {
        for (unsigned i = 0; i < kWordBits; ++i) {
          const Word row = cell.row(10 + i);
          const bool expected = evaluate(row, code | word_walk_code(lane)) == 1;
          const bool in_pattern =
              bit(sliced.low_part(row).words, lane) != bit(sliced.high_part(row, code).words, lane);
          wrong += in_pattern == expected && bit({&words[lane], 1}, i) == expected ? 0 : 1;
        }
      }
      CHECK(wrong == 0);
    }
  });
}

}  // namespace
}  // namespace dnfcount::gf2
