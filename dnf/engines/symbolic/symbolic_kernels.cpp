#include "dnf/engines/symbolic/symbolic_kernels.hpp"

#include "dnf/engines/sliced.hpp"

namespace dnfcount::dnf {
namespace {

void hash_columns(const gf2::Cell& shared_cell, const gf2::SlicedCell& sliced, Word block,
                  const PointLayout& shared_layout, std::size_t begin, std::size_t end, Block* columns) {
  const gf2::Cell cell = shared_cell;  // local copies cannot alias the columns, so they stay in registers
  const PointLayout layout = shared_layout;
  const Word code = gf2::SlicedCell::block_code(block);
  for (std::size_t variable = begin; variable < end; ++variable) {
    const Word threshold = layout.thresholds != nullptr ? layout.thresholds[variable] : kHalf;
    less_than(
        threshold,
        [&](unsigned k) __attribute__((always_inline)) {
          const Word row = cell.row(variable * layout.bits + k);
          return Lanes::load(sliced.low_part(row)) ^ Lanes::load(sliced.high_part(row, code));
        })
        .store(columns[variable]);
  }
}

/// Adds `a` and `b` to `plane`, and returns the carry.
DNFCOUNT_INLINE Lanes carry_save(Block& plane, const Lanes& a, const Lanes& b) {
  const Lanes old = Lanes::load(plane);
  (old ^ a ^ b).store(plane);
  return (old & a) | ((old ^ a) & b);
}

constexpr std::size_t kPending = 16;

/// Harley and Seal's tree of adders: only one carry in sixteen ripples on.
void add_pending(Block* pending, CoverageCounts& counts) {
  Block* plane = counts.planes;
  for (std::size_t size = kPending; size > 1; size /= 2, ++plane) {
    for (std::size_t i = 0; i < size; i += 2) {
      carry_save(*plane, Lanes::load(pending[i]), Lanes::load(pending[i + 1])).store(pending[i / 2]);
    }
  }
  for (Lanes carry = Lanes::load(pending[0]); !carry.none(); ++plane) {
    carry = carry_save(*plane, carry, Lanes(0));
  }
}

void count_coverage(const Literal* literals, const Word* starts, std::size_t count, std::size_t first_test,
                    const Block* columns, CoverageCounts& counts) {
  Block pending[kPending];
  std::size_t size = 0;
  for (std::size_t i = 0; i < count; ++i) {
    Lanes lanes(kEveryLane);
    satisfy(lanes, literals + starts[i], literals + starts[i + 1], first_test, columns);
    lanes.store(pending[size]);
    size += lanes.none() ? 0 : 1;
    if (size < kPending) continue;
    add_pending(pending, counts);
    size = 0;
  }
  for (; size < kPending; ++size) Lanes(0).store(pending[size]);
  add_pending(pending, counts);
}

}  // namespace
}  // namespace dnfcount::dnf

template <>
const dnfcount::dnf::SymbolicKernels&
dnfcount::core::kernel_table<dnfcount::dnf::SymbolicKernels, dnfcount::core::kIsa>() {
  static constexpr dnf::SymbolicKernels kTable{dnf::hash_columns, dnf::count_coverage};
  return kTable;
}
