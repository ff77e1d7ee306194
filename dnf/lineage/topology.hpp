#pragma once

// A network in an event is one gate. Its inputs are the events of the links, and its topology says which
// nodes they join. So the gates of events never form a loop, and a network is hash-consed and stored like any
// other gate. It becomes a loop of gates only in the Instance.

#include <compare>
#include <cstdint>
#include <optional>
#include <vector>

#include "dnf/formula/network.hpp"

namespace dnfcount::dnf {

/// If it is directed, it stands for the event that a path leads from kSource to kTarget. Otherwise the event
/// is that all its nodes are connected.
struct Topology {
  struct Ends {
    std::uint32_t from;
    std::uint32_t to;

    auto operator<=>(const Ends& other) const = default;
  };

  static constexpr std::uint32_t kSource = 0;
  static constexpr std::uint32_t kTarget = 1;

  bool directed = false;
  std::uint32_t nodes = 0;
  /// Link i works if the gate's input i holds. Those that come after the last input always work.
  std::vector<Ends> links = {};

  auto operator<=>(const Topology& other) const = default;

  /// Takes inputs that may be the constants of GateTable, and returns the gate's value if the graph alone
  /// decides it. Otherwise it leaves no constant, self-loop or repeated link, and no node that the source
  /// cannot reach or that cannot reach the target. The links are then sorted by their ends and their inputs.
  std::optional<bool> simplify(std::vector<Literal>& inputs);
  /// Sorts the inputs of parallel links again, after they have been renumbered.
  void sort_parallel(std::span<Literal> inputs) const;
  /// `inputs` are literals of the instance that will get the network.
  [[nodiscard]] Network network(Cube inputs) const;
};

}  // namespace dnfcount::dnf
