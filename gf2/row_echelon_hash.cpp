// The hash family of Meel, Shrotri and Vardi (2017). A cell of a random XOR hash is a linear system, which
// would have to be row-reduced before its points could be listed. This family draws the system already
// reduced, and in such a way that the cell of each number of constraints lies inside the one before.

#include "gf2/hash_families.hpp"

#include "gf2/cell.hpp"

namespace dnfcount::gf2 {

RowEchelonHash RowEchelonHash::sample_base(std::size_t bits, std::size_t least, core::Random random) {
  const Word kept = ((Word{1} << (bits - least)) - 1) | kConstantBit;
  core::Buffer<Word> base(bits - 1);
  for (Word& row : base) row = random() & kept;
  for (std::size_t i = least; i + 1 < bits; ++i) {
    const Word diagonal = Word{1} << (i - least);
    base[i] = (base[i] & ~(diagonal - 1)) | diagonal;
  }
  return {bits, least, std::move(base)};
}

void RowEchelonHash::extract(std::size_t constraints, core::Buffer<Word>& rows, core::Watch& watch) const {
  core::Pacer pacer(watch);
  const std::size_t bound = constraints - least_;  // columns of the base that E's rows determine
  rows.resize(bits_);
  // From the bottom up, so that the rows of E that reduce a row are themselves reduced.
  for (std::size_t i = constraints; i-- > 0;) {
    Word row = base_[i];
    for (std::size_t column = i < least_ ? 0 : i - least_ + 1; column < bound; ++column) {
      row ^= -(row >> column & 1) & rows[least_ + column];
    }
    rows[i] = row;
    pacer.step(bound + 1);
  }
  for (std::size_t i = 0; i < constraints; ++i) {
    rows[i] = (rows[i] & ~kConstantBit) >> bound | (rows[i] & kConstantBit);
  }
  for (std::size_t i = constraints; i < bits_; ++i) rows[i] = Word{1} << (i - constraints);
}

}  // namespace dnfcount::gf2
