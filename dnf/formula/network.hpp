#pragma once

#include <vector>

#include "dnf/formula/instance.hpp"

namespace dnfcount::dnf {

/// A graph whose links and nodes may fail. It stands for the event that every terminal is reached from the
/// source, along a path whose links and nodes all work.
///
/// The source is a node of its own that always works, and a link that always works leads from it to the node
/// where the paths start. Undirected terminals are all connected just if the first of them reaches the rest.
struct Network {
  /// The literals that all have to hold for a link or a node to work. With none, it always does.
  using Condition = std::vector<Literal>;

  struct Node {
    Condition condition = {};
    bool is_terminal = false;
  };
  /// Links may be parallel, and may join a node to itself. None leads into the source.
  struct Link {
    std::uint32_t from;
    std::uint32_t to;
    bool undirected;
    Condition condition = {};
  };

  static constexpr std::uint32_t kSource = 0;

  std::vector<Node> nodes = {{}};
  std::vector<Link> links;

  std::uint32_t add_node(Condition condition = {}) {
    nodes.push_back({std::move(condition)});
    return static_cast<std::uint32_t>(nodes.size() - 1);
  }
  /// Makes these nodes terminals, and starts the paths at the first.
  void set_terminals(std::span<const std::uint32_t> terminals) {
    for (const std::uint32_t node : terminals) nodes[node].is_terminal = true;
    if (!terminals.empty()) links.push_back({kSource, terminals[0], false});
  }
};

/// Adds a loop of gates, one of which says for each node that it is reached, and returns the gate that all
/// the terminals are. The conditions are literals of the instance. Throws LimitError.
Literal add_reachability(Instance& instance, const Network& network, core::Pacer& pacer);

}  // namespace dnfcount::dnf
