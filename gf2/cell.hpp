#pragma once

#include <cstdint>

#include "core/block.hpp"
#include "core/inline.hpp"
#include "core/random.hpp"
#include "gf2/gray_kernels.hpp"

namespace dnfcount::gf2 {

/// In a row, the bit of the constant term. The bits below it are the coefficients of the free unknowns.
inline constexpr std::uint64_t kConstantBit = std::uint64_t{1} << 63;
inline constexpr unsigned kWordUnknowns = 63;

/// The value of the affine function `row` at `y`.
DNFCOUNT_INLINE constexpr std::uint64_t evaluate(std::uint64_t row, std::uint64_t y) {
  return __builtin_parityll(row & (y | kConstantBit));
}

/// A hash cell {c + G y} in parametric form: row i gives coordinate i as an affine function of y.
class Cell {
 public:
  /// A chain of cells with c and G uniform, whose rows are computed when asked for. Its cell of level f is
  /// the image of the y below 2^f. Cells therefore nest, and distinct y give independent uniform points.
  DNFCOUNT_INLINE explicit constexpr Cell(core::Random random) : random_(random) {}
  /// A cell with these rows, which must outlive it.
  DNFCOUNT_INLINE explicit constexpr Cell(const std::uint64_t* rows) : random_(0), rows_(rows) {}

  [[nodiscard]] DNFCOUNT_INLINE constexpr std::uint64_t row(std::uint64_t coordinate) const {
    return rows_ != nullptr ? rows_[coordinate] : random_.at(coordinate);
  }
  /// Further coefficients of a chain, for levels above kWordUnknowns. Word 0 is row().
  [[nodiscard]] constexpr std::uint64_t row_word(std::uint64_t coordinate, std::uint64_t word) const {
    return word == 0 ? random_.at(coordinate) : random_.fork(coordinate).at(word);
  }

 private:
  core::Random random_;
  const std::uint64_t* rows_ = nullptr;
};

/// Reads a cell 512 points at a time. The low nine bits of y index the lanes, and the others take one Gray
/// step from block to block, so the first 2^k blocks are the cell of level 9 + k.
///
/// Across a block, a coordinate is then a Walsh pattern chosen by the low bits of its row, inverted if the
/// row is odd on the block's part of y. The pattern is the sum of two table entries.
struct SlicedCell {
  SlicedCell();

  /// The part of y that a block's points share.
  DNFCOUNT_INLINE static constexpr std::uint64_t block_code(std::uint64_t block) {
    return gray_code(block) << core::kLaneBits;
  }
  [[nodiscard]] DNFCOUNT_INLINE const core::Block& low_part(std::uint64_t row) const { return low[row % 32]; }
  [[nodiscard]] DNFCOUNT_INLINE const core::Block& high_part(std::uint64_t row, std::uint64_t code) const {
    return high[row / 32 % 16 + 16 * evaluate(row, code)];
  }

  core::Block low[32];
  core::Block high[32];
};

/// The 64 coordinates of `cell` from `first` on, as one word for each of the 512 points of `block`.
void block_words(const Cell& cell, std::uint64_t first, std::uint64_t block, const GrayKernels& kernels,
                 std::uint64_t* out);

}  // namespace dnfcount::gf2
