#pragma once

#include "core/random.hpp"
#include "dnf/formula/network.hpp"

namespace dnfcount::dnf {

/// Looks for an order of a network's nodes that keeps the frontier narrow. The frontier is the nodes that
/// have been taken, and have a neighbour that has not.
class NodeOrder {
 public:
  NodeOrder(const Network& network, core::Watch& watch);

  /// Tries one more order, and returns whether it is the best so far.
  bool try_another();
  /// All the nodes but the source. This follows the first try.
  [[nodiscard]] std::span<const std::uint32_t> best() const { return best_; }
  /// The work of a try.
  [[nodiscard]] double cost() const;

 private:
  std::uint32_t choose_start();

  core::Pacer pacer_;
  CubeList neighbours_;            // by node, each once, and without the source
  std::vector<bool> is_entrance_;  // by node: whether a link from the source leads to it
  std::vector<std::uint32_t> entrances_;
  core::Random random_{0};  // the order affects only the work, so it need not depend on the seed
  std::vector<std::uint32_t> best_;
  double best_price_ = HUGE_VAL;
};

}  // namespace dnfcount::dnf
