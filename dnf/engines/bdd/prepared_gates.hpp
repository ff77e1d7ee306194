#pragma once

#include "dnf/formula/circuit.hpp"
#include "dnf/formula/distribution.hpp"

namespace dnfcount::dnf {

/// The order of the variables in a diagram, from the top.
struct VariableOrder {
  /// `by_level` has some of the variables below `count`, each once.
  VariableOrder(core::Buffer<Variable> by_level, std::uint32_t count);

  core::Buffer<Variable> variables;    ///< by level
  core::Buffer<std::uint32_t> levels;  ///< by variable; unset for one that is not in the order
};

/// What to build diagrams of: the gates that some literals of a circuit, the tops, depend on, prepared for
/// building. They are numbered as in the circuit.
class PreparedGates {
 public:
  /// The distribution must outlive the blueprint.
  PreparedGates(const Circuit& circuit, Cube outputs, const Distribution& distribution, core::Watch& watch);

  [[nodiscard]] const Distribution& distribution() const { return distribution_; }
  /// The first.
  [[nodiscard]] Literal top() const { return top_; }
  [[nodiscard]] std::uint32_t variables() const { return variables_; }
  [[nodiscard]] bool is_gate(Variable node) const { return node >= variables_; }
  /// A gate's inputs in the order of building: variables before gates, and the rarest first.
  [[nodiscard]] Cube inputs(Variable gate) const { return gates_[gate - variables_]; }
  /// Those of all gates. One that no top depends on has none.
  [[nodiscard]] const CubeList& gates() const { return gates_; }
  [[nodiscard]] double input_count() const { return static_cast<double>(gates_.literals.size()); }
  /// What a literal's probability would be if the inputs of every gate were independent.
  [[nodiscard]] double guess(Literal literal) const { return guesses_[literal]; }
  [[nodiscard]] double bytes() const;

 private:
  void add_gate(Cube inputs, core::Buffer<std::uint64_t>& keys, core::Pacer& pacer);

  const Distribution& distribution_;
  Literal top_;
  std::uint32_t variables_;
  CubeList gates_;
  core::Buffer<double> guesses_;
};

}  // namespace dnfcount::dnf
