#pragma once

#include "core/watch.hpp"
#include "dnf/io/tables/sheet.hpp"

namespace dnfcount::dnf::tables {

/// Reads a table whose rows are cut sets of the model's events, and makes their union the model's one target.
/// Throws SourceError.
void read_cut_sets(Sheet sheet, NamedModel& model, const SourceWarning& warn, core::Watch& watch);

}  // namespace dnfcount::dnf::tables
