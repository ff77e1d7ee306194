// Recognising reachability in gates. Gates are linear if each "and" has at most one gate among its inputs, as
// those of a network, of a recursive SQL query and of a linear Datalog program are. Then an "or" is a node,
// and each of its inputs is an arc into that node. The arc's condition is the variables of the "and"s on the
// way, and it starts at the next "or" below, or at the source if there is none.
//
// Every front end can therefore state a network as plain gates, and conditions, fixed events and
// decomposition need to know nothing of graphs.

#include "dnf/engines/transform/reachability.hpp"

#include <algorithm>
#include <unordered_map>

namespace dnfcount::dnf {
namespace {

using Condition = Network::Condition;

void sort_uniquely(Condition& condition) {
  std::sort(condition.begin(), condition.end());
  condition.erase(std::unique(condition.begin(), condition.end()), condition.end());
}

class NetworkFinder {
 public:
  NetworkFinder(const Circuit& circuit, core::Pacer& pacer)
      : circuit_(circuit), pacer_(pacer), users_(2 * std::size_t{circuit.size()}) {}

  /// A network whose terminals are all reached just if the `goals` all hold. Its links are directed.
  std::optional<Network> run(Cube goals) {
    if (!count_users(goals)) return std::nullopt;
    numbers_.resize(users_.size());
    for (const Literal goal : goals) network_.nodes[node_of(resolved(goal))].is_terminal = true;
    while (!waiting_.empty()) {
      const Literal literal = waiting_.back();
      waiting_.pop_back();
      add_arcs_into(literal);
    }
    return std::move(network_);
  }

 private:
  [[nodiscard]] bool is_gate(Literal literal) const { return circuit_.is_gate(variable_of(literal)); }

  /// At the fixed point a feedback gate equals its input. One that only feeds itself is false.
  Literal resolved(Literal literal) {
    std::vector<Literal*> chain;
    while (!is_negated(literal) && circuit_.is_feedback(variable_of(literal))) {
      // A gate counts as false while its chain is followed, which is right if the chain comes back to it.
      const auto [known, is_new] = resolutions_.try_emplace(literal, circuit_.constant(false));
      literal = is_new ? circuit_.inputs(variable_of(literal))[0] : known->second;
      if (is_new) chain.push_back(&known->second);
      pacer_.step(8);
    }
    for (Literal* resolution : chain) *resolution = literal;
    return literal;
  }

  /// Returns false if the gates are not linear. A negated loop is a greatest fixed point, and so no network.
  bool count_users(Cube goals) {
    std::vector<Literal> stack;
    const auto use = [&](Literal literal, std::uint32_t times) {
      if (std::exchange(users_[literal], users_[literal] + times) == 0 && is_gate(literal))
        stack.push_back(literal);
    };
    for (const Literal goal : goals) use(resolved(goal), 2);  // so that it is a node
    while (!stack.empty()) {
      const Literal literal = stack.back();
      const Variable gate = variable_of(literal);
      stack.pop_back();
      if (circuit_.is_feedback(gate) || circuit_.is_threshold(gate)) return false;
      std::size_t gates = 0;
      for (const Literal input : circuit_.inputs(gate)) {
        const Literal below = resolved(input ^ literal % 2);
        use(below, 1);
        gates += is_gate(below) ? 1 : 0;
        pacer_.step(4);
      }
      if (!is_negated(literal) && gates > 1) return false;
    }
    return true;
  }

  std::uint32_t node_of(std::optional<Literal> literal) {
    if (!literal) return Network::kSource;
    if (numbers_[*literal] == Network::kSource) {
      numbers_[*literal] = network_.add_node();
      waiting_.push_back(*literal);
    }
    return numbers_[*literal];
  }

  /// Goes down the "and"s that have no other user, and gathers their variables. Gives the gate that it ends
  /// at.
  std::optional<Literal> follow(std::optional<Literal> literal, bool is_node, Condition& condition) {
    while (literal) {
      if (is_gate(*literal) && (is_negated(*literal) || (users_[*literal] > 1 && !is_node))) break;
      is_node = false;
      const Literal own = *std::exchange(literal, std::nullopt);
      for (const Literal input : is_gate(own) ? circuit_.inputs(variable_of(own)) : Cube(&own, 1)) {
        const Literal below = resolved(input);
        if (is_gate(below)) {
          literal = below;
        } else {
          condition.push_back(below);
        }
        pacer_.step(8);
      }
    }
    sort_uniquely(condition);
    return literal;
  }

  void add_arc(std::optional<Literal> from, std::uint32_t to, Condition condition) {
    if (const std::uint32_t tail = node_of(from); tail != to)
      network_.links.push_back({tail, to, false, std::move(condition)});
  }

  /// A node is an "or", or an "and" above one that gives it a condition, or an "and" that is its one arc.
  void add_arcs_into(Literal literal) {
    const std::uint32_t node = numbers_[literal];
    Condition condition;
    const std::optional<Literal> any = follow(literal, true, condition);
    const bool is_or = is_gate(literal) && is_negated(literal);
    if (!is_or && (!any || users_[*any] > 1)) return add_arc(any, node, std::move(condition));
    network_.nodes[node].condition = std::move(condition);
    for (const Literal input : circuit_.inputs(variable_of(*any))) {
      Condition own;
      const std::optional<Literal> from = follow(resolved(negation(input)), false, own);
      add_arc(from, node, std::move(own));
    }
  }

  const Circuit& circuit_;
  core::Pacer& pacer_;
  std::vector<std::uint32_t> users_;                  // by literal
  std::vector<std::uint32_t> numbers_;                // by literal: its node, or the source if it has none
  std::unordered_map<Literal, Literal> resolutions_;  // of feedback gates
  std::vector<Literal> waiting_;                      // the nodes whose arcs are not added yet
  Network network_;
};

/// A literal that all the arcs into a node need is a condition of the node. So is one that all the arcs out
/// of it need, unless it is a terminal. That is how SQL states nodes that fail.
void move_conditions_to_nodes(Network& network, std::uint32_t Network::Link::*end, core::Pacer& pacer) {
  std::vector<Condition> common(network.nodes.size());
  std::vector<std::uint32_t> degrees(network.nodes.size());
  const auto has = [&](const Condition& condition, Literal literal) {
    pacer.step(8);
    return std::binary_search(condition.begin(), condition.end(), literal);
  };
  for (const Network::Link& link : network.links) {
    if (degrees[link.*end]++ == 0) common[link.*end] = link.condition;
    std::erase_if(common[link.*end], [&](Literal literal) { return !has(link.condition, literal); });
  }
  for (std::size_t number = Network::kSource + 1; number < common.size(); ++number) {
    Network::Node& node = network.nodes[number];
    if (degrees[number] < 2 || (node.is_terminal && end == &Network::Link::from)) continue;
    node.condition.insert(node.condition.end(), common[number].begin(), common[number].end());
    sort_uniquely(node.condition);
  }
  for (Network::Link& link : network.links) {
    std::erase_if(link.condition, [&](Literal literal) {
      return has(network.nodes[link.from].condition, literal) ||
             has(network.nodes[link.to].condition, literal);
    });
  }
}

/// Opposite arcs with equal conditions are one undirected link.
void pair_arcs(Network& network, core::Pacer& pacer) {
  std::vector<Network::Link>& links = network.links;
  const auto compare = [&](const Network::Link& a, const Network::Link& b) {
    pacer.step(4);
    const auto order = std::minmax(a.from, a.to) <=> std::minmax(b.from, b.to);
    return order != 0 ? order : a.condition <=> b.condition;
  };
  std::stable_sort(links.begin(), links.end(),
                   [&](const auto& a, const auto& b) { return compare(a, b) < 0; });
  std::vector<Network::Link> paired;
  for (Network::Link& link : links) {
    if (paired.empty() || compare(paired.back(), link) != 0) {
      paired.push_back(std::move(link));
    } else if (paired.back().from != link.from) {
      paired.back().undirected = true;
    }
  }
  links = std::move(paired);
}

}  // namespace

std::vector<std::uint32_t> Reachability::uses(std::uint32_t variables) const {
  std::vector<std::uint32_t> counts(variables);
  const auto count = [&](const auto& parts) {
    for (const auto& part : parts) {
      for (const Literal literal : part.condition) ++counts[variable_of(literal)];
    }
  };
  count(network.nodes);
  count(network.links);
  return counts;
}

// The output's gate is either an "and" of terminals, or the negation of an "or" that is the one terminal.
std::optional<Reachability> find_reachability(const WeightedCircuit& gates, core::Pacer& pacer) {
  const Literal output = gates.outputs[0];
  const Variable gate = variable_of(output);
  if (gate <= gates.circuit.variables() || gates.circuit.is_threshold(gate)) return std::nullopt;
  for (const Literal top : {make_literal(gate, true), make_literal(gate)}) {
    std::optional<Network> network =
        NetworkFinder(gates.circuit, pacer).run(is_negated(top) ? Cube(&top, 1) : gates.circuit.inputs(gate));
    if (!network) continue;
    move_conditions_to_nodes(*network, &Network::Link::to, pacer);
    move_conditions_to_nodes(*network, &Network::Link::from, pacer);
    pair_arcs(*network, pacer);
    return Reachability{std::move(*network), top != output};
  }
  return std::nullopt;
}

}  // namespace dnfcount::dnf
