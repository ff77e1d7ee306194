#include "dnf/lineage/topology.hpp"

#include <algorithm>
#include <numeric>

#include "dnf/lineage/gate_table.hpp"

namespace dnfcount::dnf {
namespace {

struct LabelledLink {
  bool is_certain;  // first, so that these links sort last
  Topology::Ends ends;
  Literal input;

  auto operator<=>(const LabelledLink& other) const = default;
};

enum class Direction : std::uint8_t { forward, backward, both };

/// By node: whether the links lead to it from `start`.
std::vector<bool> reached_from(std::uint32_t start, std::uint32_t nodes, std::span<const LabelledLink> links,
                               Direction direction) {
  const auto for_each_arc = [&](auto visit) {
    for (const LabelledLink& link : links) {
      if (direction != Direction::backward) visit(link.ends.from, link.ends.to);
      if (direction != Direction::forward) visit(link.ends.to, link.ends.from);
    }
  };
  // The arcs that leave node v have their heads at places from first[v] up to first[v + 1].
  std::vector<std::size_t> first(nodes + std::size_t{1});
  for_each_arc([&](std::uint32_t tail, std::uint32_t) { ++first[tail]; });
  std::partial_sum(first.begin(), first.end(), first.begin());
  std::vector<std::uint32_t> heads(first.back());
  for_each_arc([&](std::uint32_t tail, std::uint32_t head) { heads[--first[tail]] = head; });

  std::vector<bool> reached(nodes);
  reached[start] = true;
  for (std::vector<std::uint32_t> open = {start}; !open.empty();) {
    const std::uint32_t node = open.back();
    open.pop_back();
    for (std::size_t arc = first[node]; arc < first[node + 1]; ++arc) {
      if (!reached[heads[arc]]) open.push_back(heads[arc]);
      reached[heads[arc]] = true;
    }
  }
  return reached;
}

/// Whether the topology's event holds if just these links work.
bool holds_with(const Topology& topology, std::span<const LabelledLink> links) {
  if (topology.directed)
    return reached_from(Topology::kSource, topology.nodes, links, Direction::forward)[Topology::kTarget];
  if (topology.nodes == 0) return true;
  const std::vector<bool> reached = reached_from(0, topology.nodes, links, Direction::both);
  return std::find(reached.begin(), reached.end(), false) == reached.end();
}

/// Keeps the nodes that lie on a walk from the source to the target, in their order, and returns their
/// number.
std::uint32_t keep_between_terminals(std::uint32_t nodes, std::vector<LabelledLink>& links) {
  const std::vector<bool> ahead = reached_from(Topology::kSource, nodes, links, Direction::forward);
  const std::vector<bool> behind = reached_from(Topology::kTarget, nodes, links, Direction::backward);
  std::erase_if(links,
                [&](const LabelledLink& link) { return !ahead[link.ends.from] || !behind[link.ends.to]; });
  std::vector<std::uint32_t> numbers(nodes);
  std::uint32_t kept = 0;
  for (std::uint32_t node = 0; node < nodes; ++node) {
    if (ahead[node] && behind[node]) numbers[node] = kept++;
  }
  for (LabelledLink& link : links) link.ends = {numbers[link.ends.from], numbers[link.ends.to]};
  return kept;
}

}  // namespace

std::optional<bool> Topology::simplify(std::vector<Literal>& inputs) {
  std::vector<LabelledLink> possible;
  possible.reserve(links.size());
  for (std::size_t i = 0; i < links.size(); ++i) {
    Ends ends = links[i];
    if (!directed && ends.to < ends.from) std::swap(ends.from, ends.to);
    const Literal input = i < inputs.size() ? inputs[i] : GateTable::kTrue;
    if (input != GateTable::kFalse && ends.from != ends.to)
      possible.push_back({input == GateTable::kTrue, ends, input});
  }
  if (!holds_with(*this, possible)) return false;
  if (directed) nodes = keep_between_terminals(nodes, possible);
  // The links of a stored event are in order already.
  if (!std::is_sorted(possible.begin(), possible.end())) std::sort(possible.begin(), possible.end());
  possible.erase(std::unique(possible.begin(), possible.end()), possible.end());

  links.clear();
  inputs.clear();
  for (const LabelledLink& link : possible) {
    links.push_back(link.ends);
    if (!link.is_certain) inputs.push_back(link.input);
  }
  if (holds_with(*this, std::span(possible).subspan(inputs.size()))) return true;
  return std::nullopt;
}

void Topology::sort_parallel(std::span<Literal> inputs) const {
  for (std::size_t begin = 0, end = 0; begin < inputs.size(); begin = end) {
    while (end < inputs.size() && links[end] == links[begin]) ++end;
    std::ranges::sort(inputs.subspan(begin, end - begin));
  }
}

Network Topology::network(Cube inputs) const {
  Network network;
  std::vector<std::uint32_t> numbers(nodes);
  for (std::uint32_t& number : numbers) number = network.add_node();
  for (std::size_t i = 0; i < links.size(); ++i) {
    network.links.push_back({numbers[links[i].from], numbers[links[i].to], !directed});
    if (i < inputs.size()) network.links.back().condition = {inputs[i]};
  }
  network.set_terminals(std::span(numbers).first(directed ? kTarget + 1 : nodes));
  return network;
}

}  // namespace dnfcount::dnf
