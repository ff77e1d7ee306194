#include "dnf/lineage/links.hpp"

#include <algorithm>
#include <unordered_map>

#include "dnf/io/unicode.hpp"

namespace dnfcount::dnf {
namespace {

/// Numbers the nodes that some rows name, in the order of their keys.
class NodeNumbers {
 public:
  NodeNumbers(std::span<const NodePair> ends, core::Pacer& pacer) {
    if (ends.size() > kMaxVariables / 2) throw core::LimitError("a network can have at most 2^30 links");
    for (const NodePair& pair : ends) {
      for (const std::string_view key : {pair.from, pair.to}) {
        if (!key.empty() && numbers_.try_emplace(key).second) keys_.push_back(key);
      }
      pacer.step(64);
    }
    std::sort(keys_.begin(), keys_.end(), [&](std::string_view a, std::string_view b) {
      pacer.step(4);
      return a < b;
    });
    renumber(pacer);
  }

  [[nodiscard]] std::uint32_t size() const { return static_cast<std::uint32_t>(keys_.size()); }
  std::uint32_t operator[](std::string_view key) const { return numbers_.at(key); }

  /// Whether a row names the terminal. SQL would often convert 1 to '1' in a comparison, or a quoted literal
  /// to a UUID, and keys are never converted. That mistake is refused, since it would pass for "no path".
  [[nodiscard]] bool has_terminal(std::string_view key, std::string_view role, core::Pacer& pacer) const {
    if (key.empty() || numbers_.contains(key)) return !key.empty();
    const std::string text = key_text(key);
    for (const std::string_view node : keys_) {
      pacer.step(64);
      if ((kind_of_key(node) == KeyKind::text) == (kind_of_key(key) == KeyKind::text) ||
          key_text(node) != text)
        continue;
      reject("the ", role, " ", core::quoted(text), kind_of_key(key) == KeyKind::text ? " is" : " is not",
             " text, unlike the node of that name; cast one of them to the other's type");
    }
    return false;
  }

  /// Gives two different nodes the numbers of a topology's source and target.
  void put_first(NodePair terminals, core::Pacer& pacer) {
    std::erase_if(keys_, [&](std::string_view key) { return key == terminals.from || key == terminals.to; });
    keys_.insert(keys_.begin(), {terminals.from, terminals.to});
    renumber(pacer);
  }

 private:
  void renumber(core::Pacer& pacer) {
    for (std::uint32_t number = 0; number < size(); ++number, pacer.step(32))
      numbers_[keys_[number]] = number;
  }

  std::vector<std::string_view> keys_;  // by number
  std::unordered_map<std::string_view, std::uint32_t> numbers_;
};

std::string network_event(const Rows& rows, std::span<const NodePair> ends, const NodeNumbers& nodes,
                          bool directed, core::Pacer& pacer) {
  GateTable gates = rows.gates();
  Topology topology{directed, nodes.size()};
  std::vector<Literal> inputs;
  std::vector<Literal> conjuncts;
  for (std::size_t row = 0; row < ends.size(); ++row) {
    const Cube cube = rows.cubes()[row];
    pacer.step(96 + 8 * cube.size());
    if (ends[row].from.empty() || ends[row].to.empty()) continue;
    topology.links.push_back({nodes[ends[row].from], nodes[ends[row].to]});
    conjuncts.assign(cube.begin(), cube.end());
    inputs.push_back(gates.at_least(conjuncts.size(), conjuncts));
  }
  const Literal root = gates.network(std::move(topology), inputs);
  return write_event(rows.events(), gates, root, pacer);
}

}  // namespace

std::string reaches_event(const Rows& rows, std::span<const NodePair> ends, NodePair terminals,
                          core::Watch& watch) {
  core::Pacer pacer(watch);
  NodeNumbers nodes(ends, pacer);
  const bool has_source = nodes.has_terminal(terminals.from, "source", pacer);
  const bool has_target = nodes.has_terminal(terminals.to, "target", pacer);
  if (!has_source || !has_target) return std::string(kImpossibleEvent);
  if (terminals.from == terminals.to) return std::string(kCertainEvent);
  nodes.put_first(terminals, pacer);
  return network_event(rows, ends, nodes, true, pacer);
}

std::string connected_event(const Rows& rows, std::span<const NodePair> ends, core::Watch& watch) {
  core::Pacer pacer(watch);
  return network_event(rows, ends, NodeNumbers(ends, pacer), false, pacer);
}

}  // namespace dnfcount::dnf
