#pragma once

// A parallel query gathers a lineage in parts, one for each process, and a single process then counts it. So
// that this one has little else to do, each sorts its own part, and they are merged in one pass, with no hash
// table and no further sort.

#include "dnf/lineage/part_bytes.hpp"
#include "dnf/lineage/rows.hpp"

namespace dnfcount::dnf {

void write_part(const Rows& rows, PartWriter& out, core::Watch& watch);

/// All rows of what write_part wrote, with their repeats, but not in the order in which they arrived. Throws
/// InputError if an event has two probabilities.
Rows merge_parts(std::span<const std::string_view> parts, core::Watch& watch);

}  // namespace dnfcount::dnf
