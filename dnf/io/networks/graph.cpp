// A graph as a model. Its events are failures, as in a fault tree, so that importance and samples read as
// they do there. Each event needs a name of its own that a user can type.

#include "dnf/io/networks/graph.hpp"

#include <numeric>
#include <unordered_set>

#include "dnf/formula/network.hpp"
#include "dnf/io/unicode.hpp"

namespace dnfcount::dnf::networks {
namespace {

/// A node's name is repeated in those of its links, so a label serves as one only up to this many bytes.
constexpr std::size_t kLongestLabel = 200;

class GraphConverter {
 public:
  GraphConverter(const Graph& graph, const SourceWarning& warn, core::Watch& watch)
      : graph_(graph), warn_(warn), pacer_(watch) {
    for (std::uint32_t node = 0; node < graph.nodes.size(); ++node, pacer_.step(32)) {
      if (!graph.nodes[node].label.empty()) labelled_[graph.nodes[node].label].push_back(node);
    }
  }

  NamedModel run() {
    if (graph_.nodes.empty()) refuse_at({}, "the network has no node and no link");
    const std::vector<std::uint32_t> terminals = find_terminals();
    model_.is_network = true;
    model_.names.reserve(graph_.nodes.size() + graph_.links.size() + 2);
    NamedModel::Named& connected = model_.names["connected"];
    NamedModel::Named& disconnected = model_.names["disconnected"];
    Network network;
    add_nodes(network);
    add_links(network);
    std::vector<std::uint32_t> places(terminals.size());
    std::ranges::transform(terminals, places.begin(), place_of);
    network.set_terminals(places);

    Instance& instance = model_.instance;
    const Literal all_reached = add_reachability(instance, network, pacer_);
    const Literal not_all = instance.all_of(std::array{negation(all_reached)});
    connected = {variable_of(all_reached), describe(terminals, true)};
    disconnected = {variable_of(not_all), describe(terminals, false)};
    instance.targets = {{{{core::Wide(1), not_all}}, "disconnected", disconnected.label}};
    return std::move(model_);
  }

 private:
  /// A node's number in the Network, which starts with a source of its own.
  static std::uint32_t place_of(std::uint32_t node) { return Network::kSource + 1 + node; }

  [[nodiscard]] bool is_directed() const { return std::ranges::any_of(graph_.links, &Graph::Link::directed); }

  /// Its label, if that could mean no other node, and else its id.
  [[nodiscard]] const std::string& name_of(std::uint32_t number) const {
    const Graph::Node& node = graph_.nodes[number];
    const bool is_own = !node.label.empty() && node.label.size() <= kLongestLabel &&
                        labelled_.at(node.label).size() == 1 && !graph_.numbers.contains(node.label);
    return is_own ? node.label : node.id;
  }

  [[nodiscard]] std::uint32_t find_node(const Graph::Terminal& terminal) const {
    const std::string name = quoted_name(terminal.name);
    const auto by_id = graph_.numbers.find(terminal.name);
    const auto by_label = labelled_.find(terminal.name);
    if (by_id != graph_.numbers.end()) {
      if (by_label != labelled_.end() && graph_.nodes[by_id->second].label != terminal.name)
        warn_(terminal.origin, core::text("took ", name, " for a node's id, though it is another's label"));
      return by_id->second;
    }
    if (by_label == labelled_.end())
      refuse_at(terminal.origin, "the terminal ", name, " is not a node of the network; ",
                advice(terminal.name));
    const std::vector<std::uint32_t>& nodes = by_label->second;
    if (nodes.size() > 1) {
      refuse_at(terminal.origin, "the terminal ", name, " is the label of both ",
                quoted_name(graph_.nodes[nodes[0]].id), " and ", quoted_name(graph_.nodes[nodes[1]].id),
                "; name it by one of these ids");
    }
    return nodes[0];
  }

  /// For a terminal that is no node.
  [[nodiscard]] std::string advice(std::string_view wanted) const {
    for (const Graph::Node& node : graph_.nodes) {
      for (const std::string* name : {&node.id, &node.label}) {
        if (!name->empty() && std::ranges::equal(*name, tables::trimmed(wanted), {}, lower_case, lower_case))
          return core::text("did you mean ", quoted_name(*name), "?");
      }
    }
    if (wanted.find(',') != std::string_view::npos) return "give each terminal on its own";
    return core::text("its nodes have names such as ", quoted_name(name_of(0)));
  }

  /// Without repetitions, and with the first still in front.
  std::vector<std::uint32_t> find_terminals() {
    std::vector<std::uint32_t> terminals;
    if (graph_.terminals.empty()) {
      terminals.resize(graph_.nodes.size());
      std::iota(terminals.begin(), terminals.end(), 0);
      if (is_directed()) {
        warn_({}, core::text("there are directed links and no terminals, so the first node, ",
                             quoted_name(name_of(0)), ", has to reach all the others"));
      }
      return terminals;
    }
    std::vector<bool> is_terminal(graph_.nodes.size());
    for (const Graph::Terminal& terminal : graph_.terminals) {
      const std::uint32_t node = find_node(terminal);
      if (!is_terminal[node]) terminals.push_back(node);
      is_terminal[node] = true;
      pacer_.step(32);
    }
    if (terminals.size() == 1) {
      warn_(graph_.terminals[0].origin,
            core::text(quoted_name(name_of(terminals[0])), " is the only terminal, so no link matters"));
    }
    return terminals;
  }

  /// Returns the condition that the part works. One that never fails is a house event, so it can be set too.
  Network::Condition add_part(const std::string& name, std::string label, const Graph::Failure& failure) {
    Instance& instance = model_.instance;
    const Literal fails = instance.add_event(failure.value_or(pair_of(0)));
    instance.house_events.push_back(!failure);
    model_.events += failure ? 1 : 0;
    std::string own = name;
    while (model_.names.contains(own))
      own = core::text(name, "#", ++repeats_.try_emplace(name, 1).first->second);
    model_.names.emplace(std::move(own), NamedModel::Named{variable_of(fails), std::move(label)});
    pacer_.step(128);
    return {negation(fails)};
  }

  void add_nodes(Network& network) {
    for (std::uint32_t number = 0; number < graph_.nodes.size(); ++number) {
      const Graph::Node& node = graph_.nodes[number];
      const std::string& name = name_of(number);
      network.add_node(add_part(name, name == node.label ? "" : node.label, node.failure));
    }
  }

  /// Whether no two links have the same id, and none has a node's name. Writers of GraphML often number
  /// links as they do nodes, or give each the id 0.
  bool has_distinct_ids() {
    std::unordered_set<std::string_view> seen;
    return std::ranges::all_of(graph_.links, [&](const Graph::Link& link) {
      pacer_.step(32);
      return link.id.empty() || (seen.insert(link.id).second && !model_.names.contains(link.id));
    });
  }

  /// A link is named by its id or else by its ends. The ends are its label if it has no other.
  void add_links(Network& network) {
    const bool by_id = has_distinct_ids();
    for (const Graph::Link& link : graph_.links) {
      const std::string ends = core::text(name_of(link.from), link.directed ? "->" : "--", name_of(link.to));
      const bool has_id = by_id && !link.id.empty();
      std::string label = link.label;
      if (has_id) label = label.empty() || label == link.id ? ends : core::text(ends, ", ", label);
      network.links.push_back({place_of(link.from), place_of(link.to), !link.directed,
                               add_part(has_id ? link.id : ends, std::move(label), link.failure)});
    }
  }

  /// The label of a target, which tells the user how the terminals and the links' directions were taken.
  [[nodiscard]] std::string describe(std::span<const std::uint32_t> terminals, bool connected) const {
    const std::string& first = name_of(terminals[0]);
    const std::string_view kind = graph_.terminals.empty() ? "nodes" : "terminals";
    if (terminals.size() == 1) return core::text(first, connected ? " works" : " fails");
    if (is_directed()) {
      return core::text(first, connected ? " reaches " : " does not reach ",
                        terminals.size() == 2 ? name_of(terminals[1]) : core::text("all the other ", kind));
    }
    if (terminals.size() == 2)
      return core::text(first, " and ", name_of(terminals[1]), connected ? " are" : " are not", " connected");
    return core::text("The ", terminals.size(), " ", kind, connected ? " are" : " are not", " all connected");
  }

  const Graph& graph_;
  const SourceWarning& warn_;
  core::Pacer pacer_;
  NamedModel model_;
  std::unordered_map<std::string_view, std::vector<std::uint32_t>> labelled_;  // the nodes with each label
  std::unordered_map<std::string, std::size_t> repeats_;  // the last number that a repeated name was given
};

}  // namespace

NamedModel to_model(const Graph& graph, const SourceWarning& warn, core::Watch& watch) {
  return GraphConverter(graph, warn, watch).run();
}

}  // namespace dnfcount::dnf::networks
