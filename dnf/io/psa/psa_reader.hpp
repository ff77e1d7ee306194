#pragma once

#include "dnf/io/psa/xml.hpp"

namespace dnfcount::dnf {

/// The model that the `roots` of some files in the Open-PSA Model Exchange Format make up. `mission_time` is
/// in hours. Throws SourceError.
NamedModel read_open_psa(std::span<const Element* const> roots, double mission_time,
                         const SourceWarning& warn, core::Watch& watch);

}  // namespace dnfcount::dnf
