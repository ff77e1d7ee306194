#pragma once

#include <array>
#include <dnfcount/dnfcount.hpp>

#include "dnf/engines/task.hpp"

namespace dnfcount::detail {

struct MethodEntry {
  Method method;
  std::string_view name;
  dnf::Engine* engine;  ///< null for `exact`, which needs no tolerance and no randomness
};

/// In the order of the enumeration.
inline constexpr std::array<MethodEntry, 6> kMethods = {{
    {Method::automatic, "auto", dnf::count_by_cheapest},
    {Method::symbolic, "symbolic", dnf::count_by_symbolic_hashing},
    {Method::elimination, "elimination", dnf::count_by_elimination},
    {Method::sampling, "sampling", dnf::count_by_sampling},
    {Method::klm, "klm", dnf::count_by_klm},
    {Method::exact, "exact", nullptr},
}};

constexpr const MethodEntry& entry_of(Method method) { return kMethods.at(static_cast<std::size_t>(method)); }

}  // namespace dnfcount::detail
