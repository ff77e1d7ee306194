#pragma once

#include <vector>

#include "core/random.hpp"
#include "gf2/bit_matrix.hpp"

namespace dnfcount::gf2::naive {

inline bool same(const BitMatrix& a, const BitMatrix& b) {
  if (a.rows() != b.rows() || a.columns() != b.columns()) return false;
  const std::size_t words = padded(a.rows() * a.stride());
  return std::equal(a.row(0).data(), a.row(0).data() + words, b.row(0).data());
}

/// One bit in `sparsity` is set.
inline BitMatrix random_matrix(std::size_t rows, std::size_t columns, core::Random& random,
                               unsigned sparsity = 2) {
  BitMatrix matrix(rows, columns);
  for (std::size_t r = 0; r < rows; ++r) {
    for (std::size_t c = 0; c < columns; ++c) matrix.set(r, c, random.below(sparsity) == 0);
  }
  return matrix;
}

/// Gauss-Jordan as in a textbook.
inline std::vector<std::size_t> reduce(BitMatrix& matrix) {
  std::vector<std::size_t> pivots;
  for (std::size_t c = 0; c < matrix.columns(); ++c) {
    const std::size_t rank = pivots.size();
    std::size_t found = rank;
    while (found < matrix.rows() && !matrix.get(found, c)) ++found;
    if (found == matrix.rows()) continue;
    for (std::size_t w = 0; w < matrix.stride(); ++w) std::swap(matrix.row(found)[w], matrix.row(rank)[w]);
    for (std::size_t r = 0; r < matrix.rows(); ++r) {
      if (r == rank || !matrix.get(r, c)) continue;
      for (std::size_t w = 0; w < matrix.stride(); ++w) matrix.row(r)[w] ^= matrix.row(rank)[w];
    }
    pivots.push_back(c);
  }
  return pivots;
}

/// The offset plus the generators that `choice` has bits for, in `words` words.
inline std::vector<Word> point(const AffineSpace& space, std::uint64_t choice, std::size_t words) {
  std::vector<Word> sum(space.offset.words().begin(),
                        space.offset.words().begin() + static_cast<std::ptrdiff_t>(words));
  for (std::size_t k = 0; k < space.dimension(); ++k) {
    for (std::size_t w = 0; w < words && (choice >> k & 1) != 0; ++w) sum[w] ^= space.basis.row(k)[w];
  }
  return sum;
}

inline AffineSpace random_space(std::size_t bits, std::size_t dimension, core::Random& random) {
  AffineSpace space{BitVector(bits), random_matrix(dimension, bits, random)};
  for (std::size_t i = 0; i < bits; ++i) space.offset.set(i, random.below(2) == 0);
  return space;
}

}  // namespace dnfcount::gf2::naive
