// Each lane computes one entry, by the operations of core/double_double.hpp in their order. No lane adds to
// another and nothing is fused, so every instruction set gives the same bits.

#include "dnf/engines/buckets/table_kernels.hpp"

#include "core/simd.hpp"

namespace dnfcount::dnf {
namespace {

using core::Doubles;

constexpr std::size_t kDoubles = Doubles::size;
constexpr std::size_t kDoublesBits = __builtin_ctzll(kDoubles);

struct DoubleDoubles {
  Doubles high;
  Doubles low;
};

DNFCOUNT_INLINE DoubleDoubles ordered_sum(Doubles a, Doubles b) {
  const Doubles sum = a + b;
  return {sum, b - (sum - a)};
}

DNFCOUNT_INLINE DoubleDoubles halves_of(Doubles whole) {
  const Doubles scaled = whole * Doubles(0x1p27 + 1);
  const Doubles high = scaled - (scaled - whole);
  return {high, whole - high};
}

DNFCOUNT_INLINE DoubleDoubles operator+(const DoubleDoubles& a, const DoubleDoubles& b) {
  const Doubles sum = a.high + b.high;
  const Doubles part = sum - a.high;
  return ordered_sum(sum, ((a.high - (sum - part)) + (b.high - part)) + (a.low + b.low));
}

DNFCOUNT_INLINE DoubleDoubles operator*(const DoubleDoubles& a, const DoubleDoubles& b) {
  const Doubles product = a.high * b.high;
  const DoubleDoubles x = halves_of(a.high);
  const DoubleDoubles y = halves_of(b.high);
  const Doubles rest = ((x.high * y.high - product) + x.high * y.low + x.low * y.high) + x.low * y.low;
  return ordered_sum(product, rest + (a.high * b.low + a.low * b.high));
}

struct TableEntries {
  DoubleDoubles some;
  DoubleDoubles none;
};

/// Reads the entries of an operand that go with one vector of the result after another.
class TableCursor {
 public:
  DNFCOUNT_INLINE TableCursor(const TableStep::Operand& operand, std::size_t begin, std::size_t end)
      : data_(operand.data), plane_(operand.plane), summed_stride_(operand.summed_stride) {
    const auto index_for = [&](std::size_t entry) __attribute__((always_inline)) {
      std::size_t index = 0;
      for (; entry != 0; entry &= entry - 1) index += operand.strides[core::trailing_zeros(entry)];
      return index;
    };
    for (std::size_t lane = 0; lane < kDoubles; ++lane) places_[lane] = index_for(lane);
    index_ = index_for(begin);
    std::size_t below = 0;
    for (std::size_t bit = kDoublesBits; (end + kDoubles) >> bit != 0; below += operand.strides[bit++])
      carries_[bit] = operand.strides[bit] - below;
  }

  /// `value` is that of the summed variable.
  [[nodiscard]] DNFCOUNT_INLINE TableEntries read(bool value) const {
    const double* at = data_ + index_ + (value ? summed_stride_ : 0);
    return {{core::gather(at, places_), core::gather(at + plane_, places_)},
            {core::gather(at + 2 * plane_, places_), core::gather(at + 3 * plane_, places_)}};
  }
  /// Moves on to the vector that starts at this entry of the result.
  DNFCOUNT_INLINE void move_to(std::size_t entry) { index_ += carries_[core::trailing_zeros(entry)]; }

 private:
  const double* data_;
  std::size_t plane_;
  std::size_t summed_stride_;
  std::size_t index_;
  std::uint64_t places_[kDoubles];
  std::size_t carries_[TableStep::kMostBits];  // by the bit that a carry ends in; they may wrap around
};

void combine_tables(const TableStep& step, std::size_t begin, std::size_t end) {
  TableCursor left(step.left, begin, end);
  TableCursor right(step.right, begin, end);
  const bool joins = step.right.data != nullptr;
  const bool has_gates = step.has_gates;
  const auto joined = [&](bool value) __attribute__((always_inline)) {
    const TableEntries a = left.read(value);
    if (!joins) return a;
    const TableEntries b = right.read(value);
    return TableEntries{(has_gates ? a.some * (b.some + b.none) : a.some) + a.none * b.some, a.none * b.none};
  };
  const DoubleDoubles if_true{Doubles(step.weights[0].high), Doubles(step.weights[0].low)};
  const DoubleDoubles if_false{Doubles(step.weights[1].high), Doubles(step.weights[1].low)};
  for (std::size_t entry = begin; entry < end; entry += kDoubles) {
    TableEntries result = joined(false);
    if (step.sums) {
      const TableEntries other = joined(true);
      result = {if_true * other.some + if_false * result.some, if_true * other.none + if_false * result.none};
    }
    double* at = step.result + entry;
    result.some.high.store_unaligned(at);
    result.some.low.store_unaligned(at + step.plane);
    result.none.high.store_unaligned(at + 2 * step.plane);
    result.none.low.store_unaligned(at + 3 * step.plane);
    left.move_to(entry + kDoubles);
    right.move_to(entry + kDoubles);
  }
}

}  // namespace
}  // namespace dnfcount::dnf

template <>
const dnfcount::dnf::TableKernels&
dnfcount::core::kernel_table<dnfcount::dnf::TableKernels, dnfcount::core::kIsa>() {
  static constexpr dnf::TableKernels kTable{dnf::combine_tables};
  return kTable;
}
