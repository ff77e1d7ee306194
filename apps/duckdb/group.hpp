#pragma once

#include <memory>
#include <vector>

#include "apps/duckdb/arguments.hpp"
#include "apps/sql/functions.hpp"

namespace dnfcount::duckdb {

/// The rows of one group, or of one frame of a window.
///
/// DuckDB holds all groups at once, and most are small. So a group first keeps its rows as they came, and
/// only a large one gets an Aggregate, with its hash table.
///
/// DuckDB combines states in two ways, and does not say which. Parallel aggregation uses each source once. A
/// window's segment tree uses a source again and again, and from several threads. So combining leaves the
/// source as it is, and shares its aggregates. One that turns out to have a single owner is never copied.
class Group {
 public:
  /// Each row has `width` arguments in the form `step`.
  Group(DnfStep step, std::size_t width) : step_(step), width_(static_cast<std::uint32_t>(width)) {}

  /// Adds the chunk's rows from `begin` to before `end`.
  void add_rows(ChunkReader& chunk, Index begin, Index end);
  void combine(const Group& source);
  /// Computes the group's value. More rows may be added afterwards.
  DnfValue finish(DnfFinal what, std::string& buffer);

 private:
  class Part;

  void hold(sql::Arguments row);
  void add_held_rows(sql::Aggregate& aggregate) const;
  /// Moves the rows that are held to the last part, which is a new one unless the group is its only owner.
  Part& own_part();
  [[nodiscard]] unsigned gathering_threads() const;
  /// Replaces the parts by one that has all their rows.
  void merge_parts(const Runtime& shared);

  DnfStep step_;
  std::uint32_t width_;
  std::string held_;
  std::vector<std::shared_ptr<Part>> parts_;
};

}  // namespace dnfcount::duckdb
