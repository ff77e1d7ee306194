// Row reduction, in three sizes. A matrix of single words is reduced whole, without branches. A wider one
// goes a strip of columns at a time, by the method of the Four Russians (Arlazarov and others, 1970), which
// tabulates the sums of the strip's pivot rows. And small systems are solved eight at once, one in each word
// of a vector.

#include "gf2/echelon_kernels.hpp"

#include "core/simd.hpp"

namespace dnfcount::gf2 {
namespace {

using core::Block;
using core::kBlockWords;
using core::Lanes;
using Word = std::uint64_t;

void reduce_words(Reduction& matrix, std::size_t columns) {
  Word* rows = matrix.words;
  const std::size_t count = matrix.rows;
  for (std::size_t column = 0; column < columns && matrix.rank < count; ++column) {
    const Word mask = Word{1} << column;
    std::size_t found = matrix.rank;
    while (found < count && (rows[found] & mask) == 0) ++found;
    if (found == count) continue;
    const Word pivot = rows[found];
    for (std::size_t r = 0; r < count; r += kBlockWords) {
      const Lanes eight = Lanes::load(rows + r);
      eight.xor_where(eight, Lanes(mask), Lanes(pivot)).store(rows + r);
    }
    rows[found] = rows[matrix.rank];
    rows[matrix.rank] = pivot;
    matrix.pivots[matrix.rank++] = column;
  }
}

/// The method of the Four Russians on one strip: find its pivot rows, tabulate their sums, and clear the
/// strip in every other row with two look-ups. Blocks to the left of the strip are zero in the pivot rows,
/// and are skipped.
class Strip {
 public:
  Strip(Reduction& matrix, std::size_t first_column, Word* scratch)
      : matrix_(matrix),
        column_(first_column),
        skipped_(first_column / core::kLanes * kBlockWords),
        length_(matrix.stride - skipped_),
        tables_(scratch) {}

  void reduce() {
    const std::size_t first = matrix_.rank;
    const std::size_t end = first + take_pivot_rows();
    if (end == first) return;
    tabulate();
    clear_strip(0, first);
    clear_strip(end, matrix_.rows);
    for (unsigned k = 0; k < kStripColumns; ++k) {
      if ((taken_ >> k & 1) == 0) continue;
      copy(row(matrix_.rank), pivot_row(k));
      matrix_.pivots[matrix_.rank++] = column_ + k;
    }
  }

 private:
  [[nodiscard]] Word* row(std::size_t r) const { return matrix_.words + r * matrix_.stride + skipped_; }
  [[nodiscard]] Word* table(std::size_t entry) const { return tables_ + entry * length_; }
  [[nodiscard]] Word* pivot_row(unsigned k) const { return table(k < 4 ? 1U << k : 16 + (1U << (k - 4))); }
  [[nodiscard]] unsigned bits(const Word* words) const {
    return words[column_ / 64 - skipped_] >> column_ % 64 & 255;
  }

  void copy(Word* to, const Word* from) const {
    for (std::size_t i = 0; i < length_; i += kBlockWords) Lanes::load(from + i).store(to + i);
  }
  void sum(Word* to, const Word* a, const Word* b) const {
    for (std::size_t i = 0; i < length_; i += kBlockWords) {
      (Lanes::load(a + i) ^ Lanes::load(b + i)).store(to + i);
    }
  }
  void zero(Word* to) const {
    for (std::size_t i = 0; i < length_; i += kBlockWords) Lanes(0).store(to + i);
  }

  /// Moves independent rows into the tables, reduced against each other, and returns how many there are.
  std::size_t take_pivot_rows() {
    std::size_t found = 0;
    for (std::size_t r = matrix_.rank; r < matrix_.rows && found < kStripColumns; ++r) {
      const unsigned known = bits(row(r)) & taken_;
      unsigned rest = bits(row(r));
      for (unsigned s = known; s != 0; s &= s - 1) rest ^= bits(pivot_row(__builtin_ctz(s)));
      if (rest == 0) continue;
      const unsigned k = __builtin_ctz(rest);
      copy(pivot_row(k), row(r));
      for (unsigned s = known; s != 0; s &= s - 1) {
        sum(pivot_row(k), pivot_row(k), pivot_row(__builtin_ctz(s)));
      }
      for (unsigned s = taken_; s != 0; s &= s - 1) {
        Word* other = pivot_row(__builtin_ctz(s));
        if ((bits(other) >> k & 1) != 0) sum(other, other, pivot_row(k));
      }
      taken_ |= 1U << k;
      copy(row(r), row(matrix_.rank + found++));
    }
    return found;
  }

  void tabulate() const {
    for (unsigned k = 0; k < kStripColumns; ++k) {
      if ((taken_ >> k & 1) == 0) zero(pivot_row(k));
    }
    for (std::size_t half = 0; half < kStripScratchRows; half += 16) {
      zero(table(half));
      for (unsigned entry = 3; entry < 16; ++entry) {
        sum(table(half + entry), table(half + (entry & (entry - 1))), table(half + (entry & -entry)));
      }
    }
  }

  void clear_strip(std::size_t begin, std::size_t end) const {
    const Strip self = *this;  // a local copy cannot alias the rows, so it stays in registers
    const std::size_t stride = matrix_.stride;
    for (Word *words = row(begin), *last = row(end); words != last; words += stride) {
      const unsigned entry = self.bits(words);
      const Word* low = self.table(entry % 16);
      const Word* high = self.table(16 + entry / 16);
      for (std::size_t i = 0; i < self.length_; i += kBlockWords) {
        (Lanes::load(words + i) ^ Lanes::load(low + i) ^ Lanes::load(high + i)).store(words + i);
      }
    }
  }

  Reduction& matrix_;
  std::size_t column_;
  std::size_t skipped_;
  std::size_t length_;
  Word* tables_;
  unsigned taken_ = 0;
};

void reduce_strip(Reduction& matrix, std::size_t first_column, Word* scratch) {
  Strip(matrix, first_column, scratch).reduce();
}

/// Clears the pivot of `pivot_row` from the equations in [begin, end).
void eliminate(const Lanes& pivot_row, Block* begin, const Block* end) {
  const Lanes pivot = pivot_row.lowest_bits();
#pragma GCC unroll 2
  for (Block* equation = begin; equation != end; ++equation) {
    const Lanes row = Lanes::load(*equation);
    row.xor_where(row, pivot, pivot_row).store(*equation);
  }
}

/// The sum of the pivots of the equations that have the bit `column`.
Lanes pivots_with(const Lanes& column, const Block* equations, std::size_t count) {
  Lanes sum(0);
  for (std::size_t i = 0; i < count; ++i) {
    const Lanes row = Lanes::load(equations[i]);
    sum = sum.xor_where(row, column, row.lowest_bits());
  }
  return sum;
}

// Gauss-Jordan without branches. An equation's pivot is its lowest bit, so it is the constant's bit exactly
// when the equation reads 0 = 1.
void solve_words(Block* equations, std::size_t count, unsigned unknowns, SolvedWords& solved) {
  const Lanes constant(Word{1} << 63);
  Lanes pivots(0);
  for (std::size_t i = 0; i < count; ++i) {
    const Lanes row = Lanes::load(equations[i]);
    pivots |= row.lowest_bits();
    eliminate(row, equations + i + 1, equations + count);
  }
  pivots.store(solved.pivots);
  if ((~pivots & constant).none()) return;
  for (std::size_t i = count; i-- > 1;) eliminate(Lanes::load(equations[i]), equations, equations + i);
  pivots_with(constant, equations, count).store(solved.offsets);

  Lanes free = ~pivots & Lanes((Word{1} << unknowns) - 1);
  free = free.xor_where(pivots, constant, free);
  for (Block* generator = solved.generators; !free.none(); ++generator) {
    const Lanes column = free.lowest_bits();
    (column | pivots_with(column, equations, count)).store(*generator);
    free ^= column;
  }
}

}  // namespace
}  // namespace dnfcount::gf2

template <>
const dnfcount::gf2::EchelonKernels&
dnfcount::core::kernel_table<dnfcount::gf2::EchelonKernels, dnfcount::core::kIsa>() {
  static constexpr gf2::EchelonKernels kTable{gf2::reduce_words, gf2::reduce_strip, gf2::solve_words};
  return kTable;
}
