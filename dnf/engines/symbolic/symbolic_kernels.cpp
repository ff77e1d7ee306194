// A block of a hash cell, bit-sliced. Across 512 points in Gray order, a hashed bit is a Walsh pattern, so a
// column takes two table lookups and no random numbers. A biased variable compares several such bits with its
// threshold. The cubes that each lane satisfies are counted in binary, with one block for each binary digit.

#include "dnf/engines/symbolic/symbolic_kernels.hpp"

#include "dnf/engines/sliced.hpp"

namespace dnfcount::dnf {
namespace {

DNFCOUNT_INLINE void hash_column(const HashedBlock& block, std::size_t variable) {
  const Word code = gf2::SlicedCell::block_code(block.number);
  const PointLayout& layout = block.layout;
  less_than(
      layout.thresholds != nullptr ? layout.thresholds[variable] : kHalf,
      [&](unsigned k) __attribute__((always_inline)) {
        const Word row = block.cell.row(variable * layout.bits + k);
        return Lanes::load(block.sliced->low_part(row)) ^ Lanes::load(block.sliced->high_part(row, code));
      })
      .store(block.columns[variable]);
}

void hash_columns(const HashedBlock& shared, std::size_t begin, std::size_t end) {
  const HashedBlock block = shared;  // a local copy cannot alias the columns, so it stays in registers
  for (std::size_t variable = begin; variable < end; ++variable) hash_column(block, variable);
}

/// Like `satisfy`, but it hashes a missing column, and only if a lane is left.
DNFCOUNT_INLINE const Literal* satisfy_lazily(Lanes& lanes, const Literal* at, const Literal* end,
                                              const HashedBlock& block) {
  for (; at != end; ++at) {
    const Variable variable = variable_of(*at);
    if (!block.hashed[variable]) {
      if (lanes.none()) break;
      block.hashed[variable] = true;
      hash_columns(block, variable, variable + 1);
    }
    lanes &= holds(*at, block.columns[variable]);
  }
  return at;
}

/// Gives `take` the lanes of `live` that satisfy each cube, and returns how many literals it read.
template <class Take>
DNFCOUNT_INLINE std::size_t scan_cubes(const CubeStretch& shared, const HashedBlock& block, const Lanes& live,
                                       Take take) {
  constexpr std::size_t kAhead = 2;
  const CubeStretch cubes = shared;
  const Block* columns = block.columns;
  const bool lazy = block.hashed != nullptr;
  std::size_t read = 0;
  for (std::size_t i = 0; i < cubes.count; ++i) {
    if (cubes.prefetch && i + kAhead < cubes.count) {
      const Word* start = cubes.starts + i + kAhead;
      const Word end = start[1] - start[0] < cubes.first_test ? start[1] : start[0] + cubes.first_test;
      for (Word at = start[0]; at < end; ++at) __builtin_prefetch(columns + variable_of(cubes.literals[at]));
    }
    const Literal* begin = cubes.literals + cubes.starts[i];
    const Literal* end = cubes.literals + cubes.starts[i + 1];
    Lanes lanes = live;
    read += (lazy ? satisfy_lazily(lanes, begin, end, block)
                  : satisfy(lanes, begin, end, cubes.first_test, columns)) -
            begin;
    take(lanes);
  }
  return read;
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

std::size_t count_coverage(const CubeStretch& cubes, const HashedBlock& block, CoverageCounts& counts) {
  Block pending[kPending];
  std::size_t size = 0;
  const std::size_t read = scan_cubes(
      cubes, block, Lanes(kEveryLane), [&](const Lanes& lanes) __attribute__((always_inline)) {
        lanes.store(pending[size]);
        size += lanes.none() ? 0 : 1;
        if (size < kPending) return;
        add_pending(pending, counts);
        size = 0;
      });
  for (; size < kPending; ++size) Lanes(0).store(pending[size]);
  add_pending(pending, counts);
  return read;
}

std::size_t mark_models(const CubeStretch& cubes, const HashedBlock& block, Block& models) {
  Lanes found = Lanes::load(models);
  const std::size_t read = scan_cubes(
      cubes, block, ~found, [&](const Lanes& lanes) __attribute__((always_inline)) { found |= lanes; });
  found.store(models);
  return read;
}

}  // namespace
}  // namespace dnfcount::dnf

template <>
const dnfcount::dnf::SymbolicKernels&
dnfcount::core::kernel_table<dnfcount::dnf::SymbolicKernels, dnfcount::core::kIsa>() {
  static constexpr dnf::SymbolicKernels kTable{dnf::hash_columns, dnf::count_coverage, dnf::mark_models};
  return kTable;
}
