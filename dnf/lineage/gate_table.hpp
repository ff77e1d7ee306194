#pragma once

#include <optional>
#include <vector>

#include "core/watch.hpp"
#include "dnf/formula/cube_list.hpp"
#include "dnf/lineage/topology.hpp"

namespace dnfcount::dnf {

/// Whether the sorted literals include a literal and its negation.
inline bool has_complementary_pair(Cube sorted) {
  return std::ranges::adjacent_find(sorted, [](Literal a, Literal b) { return b == negation(a); }) !=
         sorted.end();
}

/// A gate on its way into or out of a GateTable. It is a network if it has a topology, and otherwise says
/// that at least `least` of its inputs hold.
struct EventGate {
  core::Buffer<Literal> inputs;
  std::uint32_t least = 0;
  std::optional<Topology> topology;

  /// By the inputs, and then by the rest.
  bool operator<(const EventGate& other) const;
};

/// The gates of a lineage, over the ids of its events. Gates are hash-consed, so an event that is used many
/// times is held once. A gate is the "and" of its inputs, or needs at least 2 and not all of them, or is a
/// network. An "or" is a negated "and", and constants are folded.
class GateTable {
 public:
  /// Events have lower ids. This one stands for "true", and gates follow it, each after its inputs.
  static constexpr Variable kConstant = Variable{1} << 30;
  static constexpr Literal kTrue = make_literal(kConstant);
  static constexpr Literal kFalse = negation(kTrue);

  static bool is_gate(Variable node) { return node > kConstant; }
  /// Counts the gates from 0.
  static std::size_t place(Variable gate) { return gate - kConstant - 1; }
  static Variable at(std::size_t place) { return static_cast<Variable>(kConstant + 1 + place); }

  [[nodiscard]] std::size_t size() const { return least_.size(); }
  [[nodiscard]] Cube inputs(Variable gate) const { return (*inputs_)[place(gate)]; }
  [[nodiscard]] EventGate copy(Variable gate) const;
  [[nodiscard]] bool has_networks() const { return !topologies_.empty(); }
  /// The inputs of `literal` if it is an "and" gate that is not negated, and otherwise a view of `literal`.
  [[nodiscard]] Cube conjuncts(const Literal& literal) const {
    const Variable node = variable_of(literal);
    const bool is_and = is_gate(node) && !is_negated(literal) && least(node) == inputs(node).size();
    return is_and ? inputs(node) : Cube(&literal, 1);
  }
  [[nodiscard]] std::size_t bytes() const {
    return inputs_ ? 4 * inputs_->literals.capacity() + 64 * size() + topology_bytes_ : 0;
  }

  /// A literal for "at least `least` of the inputs hold". A repeated input counts twice. Overwrites `inputs`.
  Literal at_least(std::size_t least, std::span<Literal> inputs);
  /// The same, but it flattens nested "and"s and nested "or"s. So combining an event with one of its own
  /// parts gives that event again.
  Literal combine(std::size_t least, std::span<Literal> inputs);
  /// A literal for the event of a network whose links work if these literals hold.
  Literal network(Topology topology, Cube links);
  /// A literal for a gate of either kind. Overwrites `gate`.
  Literal add(EventGate& gate) {
    return gate.topology ? network(std::move(*gate.topology), gate.inputs)
                         : at_least(gate.least, gate.inputs);
  }

  /// By place: whether `roots` depend on the gate.
  [[nodiscard]] core::Buffer<bool> cone(Cube roots, core::Pacer& pacer) const;

 private:
  /// For a network, least_ holds this plus its place in topologies_. No gate has so many inputs.
  static constexpr std::uint32_t kFirstNetwork = std::uint32_t{1} << 31;

  struct Slot {
    std::uint32_t hash = 0;
    Variable gate = 0;  ///< 0 for none
  };

  void enter(Slot slot);
  [[nodiscard]] std::uint32_t least(Variable gate) const { return least_[place(gate)]; }
  /// Null unless the gate is a network.
  [[nodiscard]] const Topology* topology(Variable gate) const {
    return least(gate) >= kFirstNetwork ? &topologies_[least(gate) - kFirstNetwork] : nullptr;
  }
  Literal all_of(std::span<Literal> inputs);
  Literal intern(std::uint32_t least, Cube inputs);
  /// Returns the gate with this hash and these inputs for which `is_same` holds, and adds it if there is
  /// none.
  template <class IsSame>
  Literal find_or_add(std::uint64_t hash, std::uint32_t least, Cube inputs, IsSame is_same);

  std::optional<CubeList> inputs_;  // most lineages have no gate, and there may be very many
  core::Buffer<std::uint32_t> least_;
  std::vector<Topology> topologies_;
  std::size_t topology_bytes_ = 0;
  core::Buffer<Slot> slots_;  // an open-addressed index, which is at most half full
};

/// Numbers events and gates in an order that does not depend on how they arrived.
class GateOrder {
 public:
  /// `events` gives each id its new number, which is below `first_gate`. The gates that `roots` depend on are
  /// numbered from there on, by their height and then their inputs.
  GateOrder(const GateTable& table, Cube roots, std::span<const Variable> events, Variable first_gate,
            core::Pacer& pacer);

  /// The new number of any literal but a constant.
  [[nodiscard]] Literal renumbered(Literal literal) const {
    const Variable node = variable_of(literal);
    return make_literal(GateTable::is_gate(node) ? numbers_[GateTable::place(node)] : events_[node],
                        is_negated(literal));
  }
  /// The gates with their new inputs, which are sorted. Those of a network are in the order of its links.
  [[nodiscard]] const std::vector<EventGate>& gates() const { return gates_; }

 private:
  std::span<const Variable> events_;
  core::Buffer<Variable> numbers_;  // by place
  std::vector<EventGate> gates_;
};

}  // namespace dnfcount::dnf
