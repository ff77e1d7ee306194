#pragma once

#include "dnf/io/tables/name_splitter.hpp"
#include "dnf/io/tables/sheet.hpp"

namespace dnfcount::dnf::tables {

/// What a column of a table of cut sets holds.
enum class Role {
  unknown,
  cut_set,
  event,
  // These are skipped.
  number,  ///< of the cut set, so each has its own
  rank,    ///< which two may share
  order,   ///< how many events it has
  figure,  ///< any other number
  words
};

struct CutSetColumns {
  Row headings = {};             ///< on line 0 if there are none
  std::vector<Role> roles = {};  ///< of those that have headings

  [[nodiscard]] bool skips(std::size_t column) const {
    return column < roles.size() && roles[column] >= Role::number;
  }
};

/// By the table's first `rows`. Throws SourceError if the headings show a layout that is not read.
CutSetColumns find_cut_set_columns(std::span<const Row> rows, const NamedModel& model, NameSplitter& splitter,
                                   const SourceWarning& warn);

}  // namespace dnfcount::dnf::tables
