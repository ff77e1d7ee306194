#pragma once

#include <optional>
#include <unordered_map>
#include <vector>

#include "core/watch.hpp"
#include "dnf/formula/cube_list.hpp"

namespace dnfcount::dnf {

/// Whether sorted literals have one and its negation.
inline bool has_opposed(Cube sorted) {
  return std::adjacent_find(sorted.begin(), sorted.end(),
                            [](Literal a, Literal b) { return b == negation(a); }) != sorted.end();
}

/// The gates of a lineage, over the ids of its events. Equal gates are one, so an event that is used many
/// times is held once. A gate is the "and" of its inputs, or needs at least 2 and not all of them. An "or" is
/// a negated "and", and constants are folded.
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
  [[nodiscard]] std::uint32_t least(Variable gate) const { return least_[place(gate)]; }
  /// Whether the literal is an "and" gate, and not negated.
  [[nodiscard]] bool is_conjunction(Literal literal) const {
    return is_gate(variable_of(literal)) && !is_negated(literal) &&
           least(variable_of(literal)) == inputs(variable_of(literal)).size();
  }
  [[nodiscard]] std::size_t bytes() const {
    return inputs_ ? 4 * inputs_->literals.capacity() + 64 * size() : 0;
  }

  /// That at least `least` of the inputs hold. One that is listed twice counts twice. `inputs` is
  /// overwritten.
  Literal at_least(std::size_t least, std::vector<Literal>& inputs);
  /// The same, but an "and" takes in the inputs of the "and"s among its own, and an "or" those of the "or"s.
  /// So adding what an event has already gives that event again.
  Literal combine(std::size_t least, std::vector<Literal>& inputs);

  /// By place: whether `roots` depend on the gate.
  [[nodiscard]] std::vector<bool> cone(Cube roots, core::Pacer& pacer) const;

 private:
  Literal all_of(std::vector<Literal>& inputs);
  Literal intern(std::uint32_t least, Cube inputs);

  std::optional<CubeList> inputs_;  // most lineages have no gate, and there may be very many
  std::vector<std::uint32_t> least_;
  std::unordered_multimap<std::uint64_t, Variable> by_hash_;
};

/// Numbers events and gates in an order that does not depend on how they arrived.
class GateOrder {
 public:
  /// `events` gives each id its new number, which is below `first_gate`. The gates that `roots` depend on are
  /// numbered from there on, by their height and then their inputs.
  GateOrder(const GateTable& table, Cube roots, std::span<const Variable> events, Variable first_gate,
            core::Pacer& pacer);

  /// Of any literal but a constant.
  [[nodiscard]] Literal renumbered(Literal literal) const {
    const Variable node = variable_of(literal);
    return make_literal(GateTable::is_gate(node) ? numbers_[GateTable::place(node)] : events_[node],
                        is_negated(literal));
  }
  /// Each gate's least and its new inputs, which are sorted.
  [[nodiscard]] const std::vector<std::pair<std::uint32_t, std::vector<Literal>>>& gates() const {
    return gates_;
  }

 private:
  std::span<const Variable> events_;
  std::vector<Variable> numbers_;  // by place
  std::vector<std::pair<std::uint32_t, std::vector<Literal>>> gates_;
};

}  // namespace dnfcount::dnf
