#pragma once

#include <cstddef>

#include "core/random.hpp"
#include "core/watch.hpp"
#include "gf2/bit_matrix.hpp"

namespace dnfcount::gf2 {

/// The nested row-echelon hash family of Meel, Shrotri and Vardi, section 4, together with a choice of cell.
///
/// With p constraints the cell is {z : [I | D] z = b}. It is 2-universal for each p, and contains the cell of
/// p + 1 constraints. The paper's two right-hand sides occur only as their sum, which is `b` here.
class RowEchelonHash {
 public:
  /// From the paper's base matrix [G; E], with each row's right-hand side in its constant bit. G has a row
  /// for each of the `least` constraints that always apply. E is unit upper triangular, with a column for
  /// each of the other `bits` - `least` coordinates, of which there are at most 63, and one row fewer.
  RowEchelonHash(std::size_t bits, std::size_t least, core::Buffer<Word> base)
      : bits_(bits), least_(least), base_(std::move(base)) {}

  /// SampleBase (Algorithm 4): a uniform member of the family.
  static RowEchelonHash sample_base(std::size_t bits, std::size_t least, core::Random random);

  /// Extract (Algorithm 8): the rows of the Cell with `constraints` constraints, from `least` to `bits` - 1.
  /// The last `bits` - `constraints` coordinates are the free ones.
  void extract(std::size_t constraints, core::Buffer<Word>& rows, core::Watch& watch) const;

 private:
  std::size_t bits_;
  std::size_t least_;
  core::Buffer<Word> base_;
};

}  // namespace dnfcount::gf2
