// The classical reductions of network reliability. Each is exact:
//
//   - A part that hangs on one cut node, and has no terminal, is on no path to a terminal and is dropped.
//   - A node with two links that is no terminal goes, and its links are joined in series.
//   - Parallel links with private variables become one.
//   - Opposite arcs that are independent and equally likely become one undirected link. A search from the
//     source only ever tries one of the two, so the set that it reaches has the same distribution. This
//     changes the function, so it is only for a count.
//
// Variables are merged in the distribution, which records that for importance and samples. Real networks are
// sparse, and typically lose half of their links.

#include <map>

#include "dnf/engines/transform/cone.hpp"
#include "dnf/engines/transform/reachability.hpp"

namespace dnfcount::dnf {
namespace {

using Link = Network::Link;

std::uint32_t other_end(const Link& link, std::uint32_t node) { return link.from + link.to - node; }

/// By node: the numbers of its links.
std::vector<std::vector<std::uint32_t>> incidence_of(const Network& network) {
  std::vector<std::vector<std::uint32_t>> incidence(network.nodes.size());
  for (std::uint32_t number = 0; number < network.links.size(); ++number) {
    incidence[network.links[number].from].push_back(number);
    incidence[network.links[number].to].push_back(number);
  }
  return incidence;
}

/// Finds cut nodes by the low points of a depth-first search from the source (Hopcroft and Tarjan).
void drop_dead_ends(Network& network, core::Pacer& pacer) {
  struct Mark {
    std::uint32_t date = 0;  // 0 until the search comes here
    std::uint32_t low = 0;
    std::uint32_t parent = 0;
    std::uint32_t next_link = 0;
    bool above_terminal = false;
    bool is_needed = false;
  };
  const std::vector<std::vector<std::uint32_t>> incidence = incidence_of(network);
  std::vector<Mark> marks(network.nodes.size());
  std::vector<std::uint32_t> preorder = {Network::kSource};
  marks[Network::kSource] = {1, 1, Network::kSource, 0, true, true};
  for (std::uint32_t node = Network::kSource;; pacer.step(8)) {
    Mark& mark = marks[node];
    if (mark.next_link < incidence[node].size()) {
      const std::uint32_t next = other_end(network.links[incidence[node][mark.next_link++]], node);
      if (marks[next].date != 0) {
        mark.low = std::min(mark.low, marks[next].date);
        continue;
      }
      preorder.push_back(next);
      const auto date = static_cast<std::uint32_t>(preorder.size());
      marks[next] = {date, date, std::exchange(node, next), 0, network.nodes[next].is_terminal};
    } else if (node != Network::kSource) {
      Mark& parent = marks[node = mark.parent];
      parent.low = std::min(parent.low, mark.low);
      parent.above_terminal = parent.above_terminal || mark.above_terminal;
    } else {
      break;
    }
  }
  for (const std::uint32_t node : preorder) {
    Mark& mark = marks[node];
    const Mark& parent = marks[mark.parent];
    mark.is_needed = parent.is_needed && (mark.above_terminal || mark.low < parent.date);
  }
  std::erase_if(network.links,
                [&](const Link& link) { return !marks[link.from].is_needed || !marks[link.to].is_needed; });
}

class SeriesParallel {
 public:
  SeriesParallel(Reachability& function, Distribution& distribution, bool only_probability,
                 core::Pacer& pacer)
      : network_(function.network),
        distribution_(distribution),
        only_probability_(only_probability),
        pacer_(pacer),
        uses_(function.uses(distribution.variables())),
        incidence_(network_.nodes.size()),
        degrees_(network_.nodes.size()) {}

  void run() {
    for (Network::Node& node : network_.nodes) merge_private(node.condition);
    for (Link& link : network_.links) add(std::move(link));
    for (std::uint32_t node = 0; node < degrees_.size(); ++node) waiting_.push_back(node);
    // Shared variables stay in a link's condition. Short conditions are joined first, since joining a long
    // path from one end would copy them all at each node.
    for (std::size_t longest = 16; !waiting_.empty(); longest *= 2) {
      std::vector<std::uint32_t> later;
      while (!waiting_.empty()) {
        const std::uint32_t node = waiting_.back();
        waiting_.pop_back();
        if (node == Network::kSource || network_.nodes[node].is_terminal || degrees_[node] > 2) continue;
        std::erase_if(incidence_[node], [&](std::uint32_t number) { return !links_[number]; });
        const auto is_long = [&](std::uint32_t number) { return links_[number]->condition.size() > longest; };
        std::ranges::any_of(incidence_[node], is_long) ? later.push_back(node) : bypass(node);
      }
      waiting_ = std::move(later);
    }
    network_.links.clear();
    for (std::optional<Link>& link : links_) {
      if (link) network_.links.push_back(std::move(*link));
    }
  }

 private:
  [[nodiscard]] bool is_private(Literal literal) const { return uses_[variable_of(literal)] == 1; }

  void release(const Network::Condition& condition) {
    for (const Literal literal : condition) --uses_[variable_of(literal)];
  }

  void merge_private(Network::Condition& condition) {
    std::sort(condition.begin(), condition.end());
    for (std::size_t i = 1; i < condition.size(); ++i)
      uses_[variable_of(condition[i])] -= condition[i] == condition[i - 1] ? 1 : 0;
    condition.erase(std::unique(condition.begin(), condition.end()), condition.end());
    const auto own = std::stable_partition(condition.begin(), condition.end(),
                                           [&](Literal literal) { return !is_private(literal); });
    if (condition.end() - own < 2) return;
    distribution_.merge_into_first(condition.end() - own, Cube(own, condition.end()), pacer_);
    condition.erase(own + 1, condition.end());
  }

  Link take(std::uint32_t number) {
    Link link = *std::exchange(links_[number], std::nullopt);
    for (const std::uint32_t node : {link.from, link.to}) {
      --degrees_[node];
      waiting_.push_back(node);
    }
    return link;
  }

  /// A link that has one private literal alone, with these ends and this kind.
  std::optional<std::uint32_t> find_simple(std::uint32_t from, std::uint32_t to, bool undirected) {
    const auto found = simple_.find({from, to, undirected});
    return found != simple_.end() && links_[found->second] ? std::optional(found->second) : std::nullopt;
  }

  [[nodiscard]] bool equally_likely(Literal a, Literal b) const {
    const std::optional<core::Dyadic> first = distribution_.exact_probability(a).fraction;
    const std::optional<core::Dyadic> second = distribution_.exact_probability(b).fraction;
    return distribution_.pair(a) == distribution_.pair(b) &&
           (!first || (*first <= *second && *second <= *first));
  }

  /// Joins a link that has one private literal to another such, and says whether there was one.
  bool join_parallel(Link& link) {
    if (link.undirected && link.from > link.to) std::swap(link.from, link.to);
    const Literal own = link.condition[0];
    if (const auto parallel = find_simple(link.from, link.to, link.undirected)) {
      const std::array both_fail = {negation(own), negation(take(*parallel).condition[0])};
      distribution_.merge_into_first(2, both_fail, pacer_);
      return true;
    }
    const auto opposite = find_simple(link.to, link.from, false);
    if (!only_probability_ || link.undirected || !opposite) return false;
    const Literal other = links_[*opposite]->condition[0];
    if (!equally_likely(own, other)) return false;
    take(*opposite);
    return link.undirected = true;
  }

  void add(Link link) {
    pacer_.step(64);
    if (link.from == link.to) return release(link.condition);
    merge_private(link.condition);
    const auto number = static_cast<std::uint32_t>(links_.size());
    if (link.condition.size() == 1 && is_private(link.condition[0])) {
      while (join_parallel(link)) {
      }
      simple_[{link.from, link.to, link.undirected}] = number;
    }
    for (const std::uint32_t node : {link.from, link.to}) {
      incidence_[node].push_back(number);
      ++degrees_[node];
    }
    links_.emplace_back(std::move(link));
  }

  /// Removes a node that has at most two links, and keeps the way through it if there is one.
  void bypass(std::uint32_t node) {
    std::vector<Link> links;
    for (const std::uint32_t number : std::exchange(incidence_[node], {})) links.push_back(take(number));
    Network::Condition condition = std::exchange(network_.nodes[node].condition, {});
    for (const Link& link : links)
      condition.insert(condition.end(), link.condition.begin(), link.condition.end());
    if (links.size() < 2) return release(condition);
    const auto passes = [&](const Link& in, const Link& out) {
      return (in.undirected || in.to == node) && (out.undirected || out.from == node);
    };
    if (!passes(links[0], links[1])) std::swap(links[0], links[1]);
    if (!passes(links[0], links[1])) return release(condition);
    add({other_end(links[0], node), other_end(links[1], node), passes(links[1], links[0]),
         std::move(condition)});
  }

  Network& network_;
  Distribution& distribution_;
  bool only_probability_;
  core::Pacer& pacer_;
  std::vector<std::uint32_t> uses_;
  std::vector<std::optional<Link>> links_;             // without those that have been taken
  std::vector<std::vector<std::uint32_t>> incidence_;  // with those
  std::vector<std::uint32_t> degrees_;
  std::map<std::tuple<std::uint32_t, std::uint32_t, bool>, std::uint32_t> simple_;
  std::vector<std::uint32_t> waiting_;
};

/// The nodes that can be reached. A node comes as soon as all its predecessors have, and otherwise the order
/// is breadth-first. So a network without cycles needs no loop, and one sweep follows the shortest paths.
std::vector<std::uint32_t> sweep_order(const Network& network,
                                       const std::vector<std::vector<std::uint32_t>>& incidence) {
  std::vector<std::uint32_t> missing(network.nodes.size());
  for (const Link& link : network.links) {
    ++missing[link.to];
    missing[link.from] += link.undirected ? 1 : 0;
  }
  std::vector<bool> placed(missing.size());
  std::vector<std::uint32_t> order;
  std::vector<std::uint32_t> ready = {Network::kSource};
  std::vector<std::uint32_t> seen;
  for (std::size_t next = 0; !ready.empty() || next < seen.size();) {
    const std::uint32_t node = ready.empty() ? seen[next++] : ready.back();
    if (!ready.empty()) ready.pop_back();
    if (placed[node]) continue;
    placed[order.emplace_back(node)] = true;
    for (const std::uint32_t number : incidence[node]) {
      const Link& link = network.links[number];
      const std::uint32_t head = other_end(link, node);
      if (link.undirected || link.from == node) (--missing[head] == 0 ? ready : seen).push_back(head);
    }
  }
  return order;
}

Literal add_gates(Circuit& circuit, const Network& network, core::Pacer& pacer) {
  const std::vector<std::vector<std::uint32_t>> incidence = incidence_of(network);
  const std::vector<std::uint32_t> order = sweep_order(network, incidence);
  const auto for_each_arc_into = [&](std::uint32_t node, auto visit) {
    for (const std::uint32_t number : incidence[node]) {
      const Link& link = network.links[number];
      if (link.undirected || link.to == node) visit(other_end(link, node), link.condition);
    }
  };
  const Literal never = circuit.constant(false);
  std::vector<Literal> reached(network.nodes.size(), never);
  std::vector<bool> is_later(reached.size());
  for (const std::uint32_t node : order) is_later[node] = true;
  for (const std::uint32_t node : order) {
    is_later[node] = false;
    for_each_arc_into(node, [&](std::uint32_t tail, const Network::Condition&) {
      if (is_later[tail] && reached[tail] == never)
        reached[tail] = circuit.add_feedback(!circuit.has_loops());
    });
  }

  reached[Network::kSource] = circuit.constant(true);
  std::vector<Literal> arcs;
  std::vector<Literal> inputs;
  const auto both = [&](const Network::Condition& condition, Literal literal) {
    inputs = condition;
    inputs.push_back(literal);
    return circuit.all_of(inputs, pacer);
  };
  for (const std::uint32_t node : std::span(order).subspan(1)) {
    arcs.clear();
    for_each_arc_into(node, [&](std::uint32_t tail, const Network::Condition& condition) {
      arcs.push_back(both(condition, reached[tail]));
    });
    const Literal gate = both(network.nodes[node].condition, circuit.any_of(arcs, pacer));
    if (const Literal feedback = std::exchange(reached[node], gate); feedback != never)
      circuit.connect(feedback, gate);
  }
  inputs.clear();
  for (std::size_t node = 0; node < reached.size(); ++node) {
    if (network.nodes[node].is_terminal) inputs.push_back(reached[node]);
  }
  return circuit.all_of(inputs, pacer);
}

}  // namespace

WeightedCircuit reduce_network(Reachability function, Distribution distribution, bool only_probability,
                               core::Watch& watch) {
  core::Pacer pacer(watch);
  drop_dead_ends(function.network, pacer);
  SeriesParallel(function, distribution, only_probability, pacer).run();
  Circuit circuit(distribution.variables());
  const Literal output = add_gates(circuit, function.network, pacer) ^ (function.negated ? 1 : 0);
  return ConeExtractor(circuit, distribution, watch).plain({&output, 1});
}

}  // namespace dnfcount::dnf
