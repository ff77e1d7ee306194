#include "gf2/cell.hpp"

#include <array>

#include "gf2/bit_matrix.hpp"

namespace dnfcount::gf2 {
namespace {

/// Fills `table` with every sum of the five `patterns`.
void tabulate(core::Block* table, const core::Block* patterns) {
  table[0] = {};
  for (unsigned entry = 1; entry < 32; ++entry) {
    for (unsigned w = 0; w < core::kBlockWords; ++w) {
      table[entry].words[w] = table[entry & (entry - 1)].words[w] ^ patterns[__builtin_ctz(entry)].words[w];
    }
  }
}

}  // namespace

SlicedCell::SlicedCell() {
  std::array<core::Block, core::kLaneBits + 1> patterns{};  // each bit of y, and then the constant
  for (unsigned lane = 0; lane < core::kLanes; ++lane) {
    const Word y = word_walk_code(lane) | core::kLanes;
    for (unsigned k = 0; k < patterns.size(); ++k) set_bit(patterns[k].words, lane, (y >> k & 1) != 0);
  }
  tabulate(low, patterns.data());
  tabulate(high, patterns.data() + 5);
}

void block_words(const Cell& cell, std::uint64_t first, std::uint64_t block, const GrayKernels& kernels,
                 Word* out) {
  Word offset = 0;
  std::array<Word, core::kLaneBits> generators{};
  for (unsigned i = 0; i < kWordBits; ++i) {
    const Word row = cell.row(first + i);
    offset |= evaluate(row, SlicedCell::block_code(block)) << i;
    for (unsigned k = 0; k < core::kLaneBits; ++k) generators[k] |= (row >> k & 1) << i;
  }
  kernels.walk_words(offset, generators.data(), core::kLaneBits, out);
}

}  // namespace dnfcount::gf2
