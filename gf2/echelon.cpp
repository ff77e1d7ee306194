// Gauss-Jordan elimination over GF(2). A row is packed into words, so adding one row to another is an XOR of
// vectors. In reduced row echelon form each pivot unknown is a sum of the free ones, so a system's solutions
// are one point plus a generator for each free unknown: an affine space.

#include "gf2/echelon.hpp"

#include <bit>

namespace dnfcount::gf2 {
namespace {

/// Keeps the points at which `equation` is 0, and returns whether there are any.
bool constrain(WordSpace& space, Word* generators, Word equation) {
  const auto flips = [&](Word generator) { return std::popcount(equation & generator) % 2 == 1; };
  // Adding the last generator that flips the equation leaves the highest bits of the earlier ones as they
  // are.
  std::uint32_t last = space.dimension;
  while (last > 0 && !flips(generators[last - 1])) --last;
  if (last == 0) return evaluate(equation, space.offset) == 0;
  const Word spent = generators[last - 1];
  if (evaluate(equation, space.offset) == 1) space.offset ^= spent;
  for (std::uint32_t k = 0; k + 1 < last; ++k) generators[k] ^= flips(generators[k]) ? spent : 0;
  std::copy(generators + last, generators + space.dimension, generators + last - 1);
  --space.dimension;
  return true;
}

}  // namespace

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

void WordSpaces::append(const WordSpaces& other) {
  const std::size_t old_spaces = spaces.size();
  const std::size_t shift = used();
  generators.resize(shift);
  generators.append(other.generators);
  spaces.append(other.spaces);
  for (std::size_t i = old_spaces; i < spaces.size(); ++i) {
    spaces[i].first += static_cast<std::uint32_t>(shift);
  }
}

void WordSpaces::clear() {
  spaces.clear();
  generators.assign(kOverread, 0);
}

void WordSolver::flush() {
  if (lanes_ == 0) return;
  kernels_.solve_words(equations_.data(), rows_, unknowns_, solved_);
  for (unsigned lane = 0; lane < lanes_; ++lane) {
    if ((solved_.pivots.words[lane] & kConstantBit) == 0) emit(lane);
    surplus_[lane].clear();
  }
  lanes_ = 0;
  rows_ = 0;
}

void WordSolver::emit(unsigned lane) {
  const std::size_t first = out_.used();
  WordSpace space{solved_.offsets.words[lane], static_cast<std::uint32_t>(first),
                  unknowns_ - std::popcount(solved_.pivots.words[lane])};
  out_.generators.resize(out_.generators.size() + space.dimension);
  Word* generators = &out_.generators[first];
  for (std::uint32_t k = 0; k < space.dimension; ++k) {
    generators[k] = solved_.generators[space.dimension - 1 - k].words[lane];
  }
  const bool solvable = std::all_of(surplus_[lane].begin(), surplus_[lane].end(),
                                    [&](Word equation) { return constrain(space, generators, equation); });
  if (solvable) out_.spaces.push_back(space);
  out_.generators.resize(first + (solvable ? space.dimension : 0) + WordSpaces::kOverread);
  std::fill_n(&out_.generators[out_.used()], WordSpaces::kOverread, 0);
}

}  // namespace dnfcount::gf2
