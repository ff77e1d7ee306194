#pragma once

// A network's numbers are the chances of working in some fields, and of failing in others. Taking one for the
// other would go unnoticed, so the heading of a column, or the name of a GraphML key, has to say which it is.

#include "dnf/io/networks/graph.hpp"

namespace dnfcount::dnf::networks {

struct Heading {
  std::string_view text;
  Origin origin;
};

/// Where the probabilities of links or of nodes are, and what they mean.
struct ChanceColumn {
  std::size_t column = 0;
  bool of_working = true;
  bool percent = false;

  /// The probabilities of failing and of working, both rounded only once. Throws SourceError.
  [[nodiscard]] ProbabilityPair read(std::string_view cell, Origin origin) const;
};

/// The one of the `headings` that gives the probabilities, if any does. Throws SourceError if several do, or
/// if the only candidates do not say what they mean.
std::optional<ChanceColumn> find_chances(std::span<const Heading> headings, const SourceWarning& warn);

/// Whether the cell is empty, or is what R, igraph or pandas writes for a missing number.
bool is_missing(std::string_view cell);

}  // namespace dnfcount::dnf::networks
