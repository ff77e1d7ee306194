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
};

/// Sorts items in time that grows only in proportion to their number, and polls on the way, which Boost's
/// spreadsort cannot.
///
/// It deals them into buckets by the top digit of their range, and then sorts each bucket alike. So after a
/// pass or two the work is in the cache.
template <class Before>
class RadixSorter {
 public:
  static constexpr int kLeastBits = 5;
  /// Up to so many items are sorted by insertion, with no spare room.
  static constexpr std::size_t kFewItems = (1 << (kLeastBits - 1));

  RadixSorter(Before before, Pacer& pacer) : before_(before), pacer_(pacer) {}

  /// Sorts the `count` items at `items` into `out`. That is either `items` or `spare`, which has as much
  /// room.
  // NOLINTNEXTLINE(misc-no-recursion): a level settles kLeastBits or more, so at most 21 nest, of 8 KB each
  void sort(SortItem* items, SortItem* spare, std::size_t count, SortItem* out) {
    // A scan of a table often leaves its rows in order.
    const auto descends = [](const SortItem& a, const SortItem& b) {
      return a.high != b.high || a.low >= b.low;
    };
    if (std::adjacent_find(items, items + count, descends) == items + count) {
      if (out != items) std::copy_n(items, count, out);
      return;
    }
    const KeyRange range = count > kFewItems ? range_of({items, count}) : KeyRange();
    if (range.span == 0) return sort_by_comparing({items, count}, out);

    const int bits = std::min<int>(std::bit_width(count), kMostBits);
    const int shift = std::max<int>(std::bit_width(range.span), bits) - bits;
    const std::size_t buckets = (range.span >> shift) + 1;
    const auto digit = [range, shift](const SortItem& item) {
      return ((range.of_high ? item.high : item.low) - range.least) >> shift;
    };
    std::array<std::uint32_t, (1 << kMostBits) + 1> next;  // NOLINT(*-member-init): only as many as are used
    std::fill_n(next.begin(), buckets + 1, 0);
    for (const SortItem& item : std::span(items, count)) ++next[digit(item) + 1];
    std::partial_sum(next.begin(), next.begin() + buckets, next.begin());
    for (const SortItem& item : std::span(items, count)) {
      spare[next[digit(item)]++] = item;
      pacer_.step(4);
    }

    // Small buckets that are neighbours are sorted as one, which spares a mispredicted loop for each.
    std::size_t done = 0;
    for (std::size_t bucket = 0, begin = 0; bucket < buckets; begin = next[bucket++]) {
      if (next[bucket] - begin <= kFewItems) continue;
      insert_all({spare + done, begin - done}, out + done);
      sort(spare + begin, items + begin, next[bucket] - begin, out + begin);
      done = next[bucket];
    }
    insert_all({spare + done, count - done}, out + done);
  }

 private:
  static constexpr int kMostBits = 11;

  /// The range of the first key in which any items differ.
  struct KeyRange {
    bool of_high = false;
    std::uint64_t least = 0;
    std::uint64_t span = 0;
  };

  static KeyRange range_of(std::span<const SortItem> items) {
    SortItem least = items[0];
    SortItem most = least;
    for (const SortItem& item : items) {
      least = {std::min(least.low, item.low), std::min(least.high, item.high), 0};
      most = {std::max(most.low, item.low), std::max(most.high, item.high), 0};
    }
    if (least.high != most.high) return {true, least.high, most.high - least.high};
    return {false, least.low, most.low - least.low};
  }

  [[nodiscard]] bool less(const SortItem& a, const SortItem& b) const {
    return a.high != b.high ? a.high < b.high : a.low != b.low ? a.low < b.low : before_(a.index, b.index);
  }

  /// For items that are each within kFewItems of their place.
  void insert_all(std::span<const SortItem> items, SortItem* out) const {
    for (std::size_t i = 0; i < items.size(); ++i) {
      const SortItem item = items[i];
      std::size_t place = i;
      for (; place > 0 && less(item, out[place - 1]); --place) out[place] = out[place - 1];
      out[place] = item;
    }
  }

  void sort_by_comparing(std::span<SortItem> items, SortItem* out) {
    if (items.size() > kFewItems) {
      boost::sort::pdqsort(items.begin(), items.end(), [&](const SortItem& a, const SortItem& b) {
        pacer_.step();
        return less(a, b);
      });
    }
    insert_all(items, out);
  }

  Before before_;
  Pacer& pacer_;
};

/// Sorts fewer than 2^32 items. `before` orders the indices of those that tie. `spare` is overwritten.
template <class Before>
void radix_sort(Buffer<SortItem>& items, Buffer<SortItem>& spare, Before before, Pacer& pacer) {
  spare.clear();
  if (items.size() > RadixSorter<Before>::kFewItems) spare.resize(items.size());
  RadixSorter(before, pacer).sort(items.data(), spare.data(), items.size(), items.data());
}

}  // namespace dnfcount::core
