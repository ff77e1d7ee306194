#pragma once

// The events of networks whose links are rows, as dnf_reaches and dnf_connected give them.

#include "dnf/lineage/rows.hpp"

namespace dnfcount::dnf {

/// Two nodes, by their keys (key.hpp). An empty key stands for NULL, which is no node.
struct NodePair {
  std::string_view from;
  std::string_view to;
};

// In both of these, row i is a link between ends[i]. A row with only one node is no link, but it names that
// node, and so does an impossible row. The bytes do not depend on the order of the rows.

/// The event that a path leads from the first of the `terminals` to the second. It is impossible unless rows
/// name both. Throws InputError if a terminal is missing only because it has another type than a node.
std::string reaches_event(const Rows& rows, std::span<const NodePair> ends, NodePair terminals,
                          core::Watch& watch);

/// The event that all nodes are connected by the links, taken in both directions.
std::string connected_event(const Rows& rows, std::span<const NodePair> ends, core::Watch& watch);

}  // namespace dnfcount::dnf
