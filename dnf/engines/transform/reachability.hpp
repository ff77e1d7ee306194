#pragma once

#include <optional>

#include "dnf/formula/circuit.hpp"
#include "dnf/formula/network.hpp"

namespace dnfcount::dnf {

/// A function as reachability in a network whose conditions are literals of its variables.
struct Reachability {
  Network network;
  bool negated;  ///< the function is that some terminal is not reached

  /// By variable: how many conditions have it. A variable is shared if several do, and else private.
  [[nodiscard]] std::vector<std::uint32_t> uses(std::uint32_t variables) const;
};

/// The first output of the gates as reachability, if no "and" below it has two gates among its inputs.
std::optional<Reachability> find_reachability(const WeightedCircuit& gates, core::Pacer& pacer);

/// Gates for the same function on a smaller network, with variables merged as in ConeExtractor. With
/// `only_probability`, it may be another function that has the same probability.
WeightedCircuit reduce_network(Reachability function, Distribution distribution, bool only_probability,
                               core::Watch& watch);

}  // namespace dnfcount::dnf
