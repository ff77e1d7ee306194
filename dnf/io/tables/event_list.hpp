#pragma once

#include "core/watch.hpp"
#include "dnf/io/tables/sheet.hpp"

namespace dnfcount::dnf::tables {

/// Adds the events of a table of names and probabilities to `model`. If several columns could hold the names,
/// the text of the `cut_sets` decides. Throws SourceError.
void read_events(Sheet sheet, std::string_view cut_sets, NamedModel& model, const SourceWarning& warn,
                 core::Watch& watch);

}  // namespace dnfcount::dnf::tables
