#pragma once

#include <boost/container/static_vector.hpp>
#include <memory>

#include "dnf/lineage/rows.hpp"

namespace dnfcount::dnf {

/// Rows that arrive one at a time, and by the million.
///
/// Once a table of events has outgrown the cache, finding one takes three misses in a row. So plain rows wait
/// here until there are a few dozen, whose misses can overlap. An event with two probabilities may therefore
/// be refused by a later call than the one that added it.
class RowQueue {
 public:
  /// As Rows::add.
  void add(std::span<const std::string_view> events);
  /// All that were added, in their order. Throws InputError.
  Rows& rows() {
    settle();
    return rows_;
  }
  /// The memory that it holds.
  [[nodiscard]] std::size_t bytes() const { return rows_.bytes() + (waiting_ ? sizeof(WaitingRows) : 0); }

 private:
  struct WaitingRows {
    /// A name has two lengths and a kind, so these have room for all that `bytes` can hold.
    static constexpr std::size_t kBytes = 3072;
    static constexpr std::size_t kAtoms = kBytes / (2 * sizeof(FieldLength) + 1);

    std::size_t used = 0;            ///< of the bytes
    std::size_t count = 0;           ///< of the atoms
    std::array<char, kBytes> bytes;  ///< of the atoms' names
    std::array<EventTable::Lookup, kAtoms> atoms;
    boost::container::static_vector<std::size_t, kAtoms> row_ends;
  };

  /// Returns false, with nothing changed, unless the row is of some atoms that there is room for.
  inline bool hold(std::span<const std::string_view> events);
  void settle();

  Rows rows_;
  std::unique_ptr<WaitingRows> waiting_;
};

}  // namespace dnfcount::dnf
