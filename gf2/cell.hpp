#pragma once

#include <cstdint>

#include "core/inline.hpp"
#include "core/random.hpp"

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

}  // namespace dnfcount::gf2
