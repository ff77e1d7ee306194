#pragma once

#include <array>
#include <optional>
#include <vector>

#include "core/isa.hpp"
#include "core/watch.hpp"
#include "gf2/bit_matrix.hpp"
#include "gf2/cell.hpp"
#include "gf2/echelon_kernels.hpp"

namespace dnfcount::gf2 {

/// Brings `matrix` to reduced row echelon form, and returns the pivot column of each row that is not zero.
std::vector<std::size_t> reduce(BitMatrix& matrix, core::Isa isa, core::Watch& watch);

/// The solutions of A x = b, if there are any. `augmented` is [A | b], and is left reduced.
std::optional<AffineSpace> solve(BitMatrix& augmented, core::Isa isa, core::Watch& watch);

/// An affine space whose points fit a word. Its generators stand in a shared array from `first` on. Their
/// highest bits are distinct and descending.
struct WordSpace {
  Word offset;
  std::uint32_t first;
  std::uint32_t dimension;
};

struct WordSpaces {
  /// How many words can be read past the last generator. Branch-free code does so.
  static constexpr std::size_t kOverread = 3;

  core::Buffer<WordSpace> spaces;
  core::Buffer<Word> generators = core::Buffer<Word>(kOverread, 0);

  /// The number of generators, without the padding.
  [[nodiscard]] std::size_t used() const { return generators.size() - kOverread; }
  void append(const WordSpaces& other);
  void clear();
};

/// For a loop that is at `spaces[i]`. Generators are scattered over an array that outgrows the cache.
inline void prefetch_generators(std::span<const WordSpace> spaces, std::size_t i, const Word* generators) {
  constexpr std::size_t kAhead = 24;
  __builtin_prefetch(generators + spaces[std::min(i + kAhead, spaces.size() - 1)].first);
}

/// Solves many small linear systems, eight at a time in the words of a vector.
class WordSolver {
 public:
  /// The solutions of each system that has any go to `out`. There are at most kWordUnknowns `unknowns`.
  WordSolver(unsigned unknowns, core::Isa isa, WordSpaces& out)
      : kernels_(core::kernels<EchelonKernels>(isa)), unknowns_(unknowns), out_(out) {}

  /// Adds the system of `equation(0)` to `equation(count - 1)`, each a row as in cell.hpp that must evaluate
  /// to 0.
  template <class Equation>
  void add(std::size_t count, Equation equation) {
    const std::size_t batched = std::min<std::size_t>(count, unknowns_ + kSurplus);
    for (; rows_ < batched; ++rows_) equations_[rows_] = {};
    const unsigned lane = lanes_;
    for (std::size_t i = 0; i < batched; ++i) equations_[i].words[lane] = equation(i);
    for (std::size_t i = batched; i < count; ++i) surplus_[lanes_].push_back(equation(i));
    if (++lanes_ == core::kBlockWords) flush();
  }
  /// Solves the systems that still wait for a full batch.
  void flush();

 private:
  /// Equations beyond the number of unknowns that the kernel takes. A random system survives them with
  /// probability 2^-12, and only then are its other equations looked at.
  static constexpr unsigned kSurplus = 12;

  void emit(unsigned lane);

  const EchelonKernels& kernels_;
  unsigned unknowns_;
  WordSpaces& out_;
  unsigned lanes_ = 0;
  std::size_t rows_ = 0;
  std::array<std::vector<Word>, core::kBlockWords> surplus_;
  std::array<core::Block, kWordUnknowns + kSurplus> equations_{};
  SolvedWords solved_{};
};

}  // namespace dnfcount::gf2
