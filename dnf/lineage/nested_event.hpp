#pragma once

#include "dnf/lineage/rows.hpp"

namespace dnfcount::dnf {

/// The event that at least `least` of the rows hold. Its bytes do not depend on their order.
std::string event_of_rows(const Rows& rows, std::size_t least, core::Watch& watch);

/// The event that at least `least` of these hold.
std::string combine_events(std::span<const std::string_view> events, std::size_t least, core::Watch& watch);
std::string negate_event(std::string_view event, core::Watch& watch);

}  // namespace dnfcount::dnf
