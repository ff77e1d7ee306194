#pragma once

#include <array>
#include <dnfcount/dnfcount.hpp>

#include "dnf/engines/planner/query.hpp"

namespace dnfcount::detail {

struct MethodEntry {
  Method method;
  std::string_view name;
  dnf::Strategy strategy;
};

/// In the order of the enumeration.
inline constexpr std::array<MethodEntry, 7> kMethods = {{
    {Method::automatic,
     "auto",
     {.sampling = true,
      .elimination = true,
      .search = true,
      .exact_diagrams = true,
      .bounding_diagrams = true}},
    {Method::symbolic, "symbolic", {.alone = dnf::count_by_symbolic_hashing}},
    {Method::elimination, "elimination", {.alone = dnf::count_by_elimination}},
    {Method::sampling, "sampling", {.sampling = true}},
    {Method::klm, "klm", {.alone = dnf::count_by_klm}},
    {Method::exact, "exact", {.search = true, .exact_diagrams = true}},
    {Method::diagram, "diagram", {.exact_diagrams = true, .bounding_diagrams = true}},
}};

constexpr const MethodEntry& entry_of(Method method) { return kMethods.at(static_cast<std::size_t>(method)); }

}  // namespace dnfcount::detail
