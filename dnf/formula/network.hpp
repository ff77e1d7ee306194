#pragma once

#include <vector>

#include "dnf/formula/cube_list.hpp"
#include "dnf/formula/distribution.hpp"

namespace dnfcount::dnf {

/// Events and gates as their author stated them: nothing is folded or merged, so each can still be replaced
/// on its own. A gate holds if at least some number of its inputs do. Nodes count from 0, and a Literal names
/// one or its negation. A gate's inputs come before it.
class Network {
 public:
  [[nodiscard]] std::uint32_t size() const { return static_cast<std::uint32_t>(nodes_.size()); }
  [[nodiscard]] bool is_event(Variable node) const { return nodes_[node].kind == Kind::event; }
  [[nodiscard]] const Distribution::Pair& probabilities(Variable event) const {
    return pairs_[nodes_[event].number];
  }
  [[nodiscard]] std::uint32_t least(Variable gate) const {
    return nodes_[gate].kind == Kind::alias ? 1 : nodes_[gate].number;
  }
  [[nodiscard]] Cube inputs(Variable gate) const {
    return nodes_[gate].kind == Kind::alias ? Cube(&nodes_[gate].number, 1) : inputs_[gate];
  }
  /// Marks the nodes that `tops` depend on.
  [[nodiscard]] std::vector<bool> cone(Cube tops, core::Pacer& pacer) const;

  /// These throw LimitError if there would be over 2^31 - 1 nodes.
  Literal event(const Distribution::Pair& probabilities);
  /// An input that is listed twice counts twice.
  Literal at_least(std::size_t least, Cube inputs);
  Literal all_of(Cube inputs) { return at_least(inputs.size(), inputs); }
  Literal any_of(Cube inputs) { return at_least(1, inputs); }
  Literal constant(bool value) { return at_least(value ? 0 : 1, {}); }
  /// That an odd number of the inputs hold.
  Literal parity(Cube inputs);

  /// Makes `node` an event, whatever it was.
  void replace(Variable node, const Distribution::Pair& probabilities);
  /// Makes `node` a gate that only passes an `earlier` one on.
  void redirect(Variable node, Variable earlier) { nodes_[node] = {Kind::alias, make_literal(earlier)}; }

 private:
  enum class Kind { event, gate, alias };
  struct Vertex {
    Kind kind;
    std::uint32_t number;  ///< an event's place in pairs_, a gate's least, or an alias's one input
  };
  Literal add(Vertex vertex, Cube inputs);

  core::Buffer<Vertex> nodes_;
  CubeList inputs_;
  core::Buffer<Distribution::Pair> pairs_;
};

/// The probabilities of an event that has the probability `p`, from 0 to 1, and of its negation.
inline Distribution::Pair pair_of(double p) { return {core::Wide(p), core::Wide::complement(p)}; }

}  // namespace dnfcount::dnf
