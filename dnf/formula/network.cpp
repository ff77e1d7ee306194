#include "dnf/formula/network.hpp"

namespace dnfcount::dnf {

// A node is reached if it works, and some working link leads to it from a node that is reached. The least
// fixed point of these equations is reachability, since a cycle cannot make itself reached.
Literal add_reachability(Instance& instance, const Network& network, core::Pacer& pacer) {
  std::vector<Literal> reached = {instance.constant(true)};
  while (reached.size() < network.nodes.size()) reached.push_back(make_literal(instance.add_variable()));

  std::vector<std::vector<Literal>> arrivals(reached.size());
  std::vector<Literal> inputs;
  const auto add_arc = [&](std::uint32_t from, std::uint32_t to, const Network::Condition& condition) {
    inputs = condition;
    inputs.push_back(reached[from]);
    if (from != to) arrivals[to].push_back(instance.all_of(inputs));
    pacer.step(32);
  };
  for (const Network::Link& link : network.links) {
    add_arc(link.from, link.to, link.condition);
    if (link.undirected) add_arc(link.to, link.from, link.condition);
  }

  std::vector<Literal> terminals;
  for (std::size_t node = Network::kSource + 1; node < reached.size(); ++node, pacer.step(32)) {
    inputs = network.nodes[node].condition;
    inputs.push_back(instance.any_of(arrivals[node]));
    instance.gates.add(variable_of(reached[node]), static_cast<std::uint32_t>(inputs.size()), inputs, 0);
    if (network.nodes[node].is_terminal) terminals.push_back(reached[node]);
  }
  return instance.all_of(terminals);
}

}  // namespace dnfcount::dnf
