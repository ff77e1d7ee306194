#pragma once

#include "dnf/io/tables/sheet.hpp"

namespace dnfcount::dnf::tables {

/// Where a table of events has what.
struct EventColumns {
  std::size_t name = 0;
  std::size_t probability = 1;
  /// Those that say, row by row, what kind of number it is.
  std::vector<std::size_t> kinds = {};
  bool percent = false;
  std::size_t headed = 0;        ///< how many have headings
  std::uint64_t last_title = 0;  ///< the line
  /// The heading does not say "probability". Where it does, a rate among the kinds is what that was computed
  /// from.
  bool may_be_rates = false;
};

/// By the table's first `rows`. If several columns could hold the names, the text of the `cut_sets` decides.
/// Throws SourceError if the headings leave a doubt about the probabilities.
EventColumns find_event_columns(std::span<const Row> rows, char separator, std::string_view cut_sets,
                                const SourceWarning& warn);

/// Throws SourceError if `word`, a heading or a kind, speaks of a rate or a frequency.
void refuse_rate(std::string_view word, Origin origin);

}  // namespace dnfcount::dnf::tables
