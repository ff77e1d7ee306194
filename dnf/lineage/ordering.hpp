#pragma once

// An estimate depends on how variables are numbered and on the order of the cubes, and a query's rows arrive
// in any order. So events are numbered by their names, and rows are sorted.

#include <boost/container/small_vector.hpp>

#include "core/radix_sort.hpp"
#include "dnf/lineage/rows.hpp"

namespace dnfcount::dnf {

inline bool sorts_before(Cube a, Cube b) {
  return std::lexicographical_compare(a.begin(), a.end(), b.begin(), b.end());
}

/// Sorts the events of a lineage, and then its rows.
class Ordering {
 public:
  Ordering(const Rows& rows, core::Pacer& pacer) : rows_(rows), pacer_(pacer) {}

  /// The events' ids, by sort_hint and then by name. Those of one key are neighbours, a plain one first.
  core::Buffer<std::uint32_t> sort_events();
  /// Numbers the events as they are listed, and the gates of the possible rows after them.
  const GateOrder& number(std::span<const std::uint32_t> events);
  /// One of the rows in those numbers, by its place as it was added. Nothing if it is impossible.
  std::optional<std::vector<Literal>> unsorted_row(std::size_t place);

  /// Sorts the rows in those numbers, and returns how many are possible. The others are left out.
  std::size_t sort_rows();
  /// One of the sorted rows, until the next call. Its literals are sorted, and none is repeated.
  Cube row(std::size_t place);

 private:
  /// A row's sort item holds this many of its literals, each plus 1. Few rows have more, so most are sorted
  /// and read without a cache miss.
  static constexpr std::size_t kInlineLiterals = 3;

  const Rows& rows_;
  core::Pacer& pacer_;
  core::Buffer<Variable> numbers_;  // by id
  std::optional<GateOrder> gates_;
  // These serve for the events and then the rows, since fresh pages cost as much as sorting.
  core::Buffer<core::SortItem> items_;
  core::Buffer<core::SortItem> spare_;
  std::optional<CubeList> tails_;  // by a row's index, once a row has one; the first is empty
  boost::container::small_vector<Literal, 16> row_;
};

inline Cube Ordering::row(std::size_t place) {
  constexpr std::size_t kAhead = 8;
  if (tails_ && place + 2 * kAhead < items_.size()) {
    __builtin_prefetch(&tails_->starts[items_[place + 2 * kAhead].index]);
    __builtin_prefetch((*tails_)[items_[place + kAhead].index].data());
  }
  const core::SortItem item = items_[place];
  std::size_t width = 0;
  for (const auto code : {item.high, static_cast<Literal>(item.low >> 32), static_cast<Literal>(item.low)}) {
    row_[width] = code - 1;
    width += code != 0 ? 1 : 0;
  }
  for (const Literal literal : item.index != 0 ? (*tails_)[item.index] : Cube()) row_[width++] = literal;
  return {row_.data(), width};
}

}  // namespace dnfcount::dnf
