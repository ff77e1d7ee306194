#pragma once

#include <cstddef>
#include <cstdint>

#include "core/block.hpp"

namespace dnfcount::gf2 {

/// A matrix on its way to reduced row echelon form. The first `rank` rows have their pivots.
struct Reduction {
  std::uint64_t* words;
  std::size_t rows;
  std::size_t stride;
  std::size_t rank;
  std::size_t* pivots;  ///< the pivot column of each of the first `rank` rows
};

inline constexpr std::size_t kStripColumns = 8;
/// Rows of working space that reduce_strip needs: a table of 16 for each half of a strip.
inline constexpr std::size_t kStripScratchRows = 32;

/// The solutions of eight systems, one in each word of a block.
struct SolvedWords {
  core::Block pivots;  ///< has the constant's bit where the system has no solution
  core::Block offsets;
  core::Block generators[63];  ///< in ascending order of their highest bits, which are the free unknowns
};

struct EchelonKernels {
  /// Reduces a matrix whose rows are single words.
  void (*reduce_words)(Reduction& matrix, std::size_t columns);
  /// Reduces the next kStripColumns columns of a matrix whose rows are whole blocks.
  void (*reduce_strip)(Reduction& matrix, std::size_t first_column, std::uint64_t* scratch);
  /// Solves eight systems at once, destroying them. An equation is a word: its low bits are the coefficients
  /// of the `unknowns`, and its top bit is the right-hand side.
  void (*solve_words)(core::Block* equations, std::size_t count, unsigned unknowns, SolvedWords& solved);
};

}  // namespace dnfcount::gf2
