#pragma once

#include <array>
#include <bit>
#include <boost/sort/pdqsort/pdqsort.hpp>
#include <numeric>

#include "core/buffer.hpp"
#include "core/watch.hpp"

namespace dnfcount::core {

/// Stands for the object `index`, which sorts by `high` and then by `low`.
struct SortItem {
  std::uint64_t low;
  std::uint32_t high;
  std::uint32_t index;

  [[nodiscard]] bool ties_with(const SortItem& other) const { return low == other.low && high == other.high; }
};

/// Sorts the items in time that grows only in proportion to their number, and polls on the way, which Boost's
/// spreadsort cannot. `before` orders the indices of items that tie.
template <class Before>
void radix_sort(Buffer<SortItem>& items, Before before, Pacer& pacer) {
  constexpr std::size_t kFewItems = 2048;
  constexpr int kDigitBits = 11;
  const auto compare = [&](const SortItem& a, const SortItem& b) {
    pacer.step();
    return a.high != b.high ? a.high < b.high : a.low != b.low ? a.low < b.low : before(a.index, b.index);
  };
  if (items.size() <= kFewItems) return boost::sort::pdqsort(items.begin(), items.end(), compare);

  // One stable pass for each digit, from the lowest. Only the bits in which any items differ need one.
  Buffer<SortItem> spare(items.size());
  const auto sort_by = [&](auto key_of) {
    std::uint64_t differing = 0;
    for (const SortItem& item : items) differing |= key_of(item) ^ key_of(items[0]);
    for (constexpr std::uint64_t kMask = (1U << kDigitBits) - 1; differing != 0;) {
      const int shift = std::countr_zero(differing);
      differing &= ~(kMask << shift);
      std::array<std::size_t, kMask + 2> next{};
      for (const SortItem& item : items) ++next[(key_of(item) >> shift & kMask) + 1];
      std::partial_sum(next.begin(), next.end(), next.begin());
      for (const SortItem& item : items) {
        spare[next[key_of(item) >> shift & kMask]++] = item;
        pacer.step(2);
      }
      std::swap(items, spare);
    }
  };
  sort_by([](const SortItem& item) { return item.low; });
  sort_by([](const SortItem& item) { return std::uint64_t{item.high}; });
  for (SortItem *first = items.begin(), *end = first; first != items.end(); first = end) {
    while (end != items.end() && end->ties_with(*first)) ++end;
    if (end - first > 1) boost::sort::pdqsort(first, end, compare);
  }
}

}  // namespace dnfcount::core
