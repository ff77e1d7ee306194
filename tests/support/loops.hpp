#pragma once

#include <dnfcount/dnfcount.hpp>

#include "core/random.hpp"
#include "dnf/formula/network.hpp"

namespace dnfcount::test {

inline std::vector<double> random_probabilities(std::size_t count, core::Random& random) {
  std::vector<double> p(count);
  for (double& each : p) each = std::array{0.5, 0.3, 0.9, 0.9, 0.999, 0.02}[random.below(6)];
  return p;
}

/// The weight of an assignment, which has event i in bit i.
inline double weight_of(std::span<const double> p, std::size_t assignment) {
  double weight = 1;
  for (std::size_t i = 0; i < p.size(); ++i) weight *= (assignment >> i & 1) != 0 ? p[i] : 1 - p[i];
  return weight;
}

/// A small network of any kind: directed or not or both, with links that share events, nodes that fail,
/// parallel links and self-loops.
struct RandomNetwork {
  explicit RandomNetwork(core::Random& random) {
    constexpr std::uint32_t kMostEvents = 12;
    const auto nodes = static_cast<std::uint32_t>(3 + random.below(6));
    const std::uint64_t undirected = random.below(3);  // of two links
    const bool shares = random.below(3) == 0;
    std::uint32_t events = 0;
    const auto literal = [&] {
      const bool is_old = events == kMostEvents || (events > 0 && shares && random.below(3) == 0);
      return dnf::make_literal(is_old ? random.below(events) : events++, random.below(4) == 0);
    };
    const auto node = [&] { return static_cast<std::uint32_t>(1 + random.below(nodes)); };
    for (std::uint32_t i = 0; i < nodes; ++i) {
      network.add_node();
      if (random.below(8) == 0) network.nodes.back().condition.push_back(literal());
    }
    for (std::uint64_t i = 0, links = nodes + 3 + random.below(6); i < links; ++i) {
      const std::uint32_t from = i < nodes ? i + 1 : node();
      const std::uint32_t to = i < nodes ? from % nodes + 1 : node();
      network.links.push_back({from, to, random.below(2) < undirected});
      for (std::uint64_t k = random.below(10) == 0 ? 2 * random.below(2) : 1; k > 0; --k)
        network.links.back().condition.push_back(literal());
      if (undirected == 0 && random.below(3) == 0) network.links.push_back({to, from, false, {literal()}});
    }
    std::vector<std::uint32_t> terminals(random.below(3) == 0 ? 2 * nodes : 2);
    std::generate(terminals.begin(), terminals.end(), node);
    network.set_terminals(terminals);
    p = random_probabilities(events, random);
  }

  /// Whether all the terminals are reached, by a search of the graph.
  [[nodiscard]] bool holds(std::size_t assignment) const {
    const auto works = [&](const dnf::Network::Condition& condition) {
      return std::all_of(condition.begin(), condition.end(), [&](dnf::Literal literal) {
        return (assignment >> dnf::variable_of(literal) & 1) != literal % 2;
      });
    };
    std::uint32_t reached = 1;
    for (std::uint32_t before = 0; std::exchange(before, reached) != reached;) {
      for (const dnf::Network::Link& link : network.links) {
        const auto cross = [&](std::uint32_t from, std::uint32_t to) {
          if ((reached >> from & 1) != 0 && works(link.condition) && works(network.nodes[to].condition))
            reached |= 1U << to;
        };
        cross(link.from, link.to);
        if (link.undirected) cross(link.to, link.from);
      }
    }
    for (std::size_t node = 0; node < network.nodes.size(); ++node) {
      if (network.nodes[node].is_terminal && (reached >> node & 1) == 0) return false;
    }
    return true;
  }

  dnf::Network network;
  std::vector<double> p;
};

}  // namespace dnfcount::test
