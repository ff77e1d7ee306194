// Gauss-Jordan elimination over GF(2). A row is packed into words, so adding one row to another is an XOR of
// vectors. In reduced row echelon form each pivot unknown is a sum of the free ones, so a system's solutions
// are one point plus a generator for each free unknown: an affine space.

#include "gf2/echelon.hpp"

#include "gf2/echelon_kernels.hpp"

namespace dnfcount::gf2 {

std::vector<std::size_t> reduce(BitMatrix& matrix, core::Isa isa, core::Watch& watch) {
  const auto& kernels = core::kernels<EchelonKernels>(isa);
  std::vector<std::size_t> pivots(std::min(matrix.rows(), matrix.columns()));
  Reduction reduction{matrix.data(), matrix.rows(), matrix.stride(), 0, pivots.data()};
  if (matrix.stride() == 1) {
    kernels.reduce_words(reduction, matrix.columns());
  } else {
    core::Buffer<Word> scratch(kStripScratchRows * matrix.stride());
    core::Pacer pacer(watch);
    for (std::size_t column = 0; column < matrix.columns() && reduction.rank < matrix.rows();
         column += kStripColumns) {
      kernels.reduce_strip(reduction, column, scratch.data());
      pacer.step(matrix.rows() * matrix.stride() / core::kBlockWords);
    }
  }
  pivots.resize(reduction.rank);
  return pivots;
}

std::optional<AffineSpace> solve(BitMatrix& augmented, core::Isa isa, core::Watch& watch) {
  const std::size_t unknowns = augmented.columns() - 1;
  const std::vector<std::size_t> pivots = reduce(augmented, isa, watch);
  if (!pivots.empty() && pivots.back() == unknowns) return std::nullopt;

  AffineSpace space{BitVector(unknowns), BitMatrix(unknowns - pivots.size(), unknowns)};
  for (std::size_t r = 0; r < pivots.size(); ++r) space.offset.set(pivots[r], augmented.get(r, unknowns));
  core::Pacer pacer(watch);
  for (std::size_t column = 0, rows_before = 0; column < unknowns; ++column) {
    if (rows_before < pivots.size() && pivots[rows_before] == column) {
      ++rows_before;
      continue;
    }
    const std::span<Word> generator = space.basis.row(column - rows_before);
    set_bit(generator, column, true);
    for (std::size_t r = 0; r < rows_before; ++r) set_bit(generator, pivots[r], augmented.get(r, column));
    pacer.step(rows_before);
  }
  return space;
}

}  // namespace dnfcount::gf2
