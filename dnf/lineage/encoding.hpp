#pragma once

#include <string>

#include "dnf/formula/problem.hpp"
#include "dnf/lineage/rows.hpp"

namespace dnfcount::dnf {

/// Negated alternatives multiply out, and may add this many literals to a lineage, plus kExpansionPerLiteral
/// for each that it had.
inline constexpr std::size_t kFreeExpansionLiterals = std::size_t{1} << 24;
inline constexpr std::size_t kExpansionPerLiteral = 256;

/// A lineage over independent variables. Variables are in an order that their events' names fix, and cubes
/// are sorted, so it is the same for any order of the rows.
struct Encoding {
  Problem problem;
  core::Buffer<std::uint32_t> events;  ///< the id of each variable's event
};

/// Throws InputError if a key's alternatives sum to more than 1, or if it is also a plain event.
Encoding encode(const Rows& rows, core::Watch& watch);

/// The lineage as a DNF file.
std::string lineage_text(const Rows& rows, core::Watch& watch);

}  // namespace dnfcount::dnf
