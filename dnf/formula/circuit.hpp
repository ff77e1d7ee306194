#pragma once

#include <vector>

#include "core/watch.hpp"
#include "dnf/formula/distribution.hpp"

namespace dnfcount::dnf {

/// An and-inverter graph whose gates may have many inputs: a gate is an "and" of literals, and an "or" is the
/// negation of one. Constants are folded, and equal gates are one.
///
/// Gates are numbered on from the variables, so a Literal names either. A gate's inputs come before it. A
/// threshold gate needs only some of its inputs. Engines take none of those; see without_thresholds.
class Circuit {
 public:
  explicit Circuit(std::uint32_t variables);

  [[nodiscard]] std::uint32_t variables() const { return variables_; }
  /// Variables plus gates.
  [[nodiscard]] std::uint32_t size() const { return variables_ + static_cast<std::uint32_t>(gates_.size()); }
  [[nodiscard]] bool is_gate(Variable node) const { return node >= variables_; }
  [[nodiscard]] Cube inputs(Variable gate) const { return gates_[gate - variables_]; }
  /// How many of its inputs have to hold.
  [[nodiscard]] std::size_t least(Variable gate) const { return least_[gate - variables_]; }
  [[nodiscard]] bool is_threshold(Variable gate) const { return least(gate) < inputs(gate).size(); }
  /// The sum of k (n - k + 1) over the threshold gates "k of n". It is 0 if there are none.
  [[nodiscard]] double threshold_cells() const { return threshold_cells_; }
  /// The inputs of all the gates, in their order.
  [[nodiscard]] const CubeList& gates() const { return gates_; }

  /// The first gate has no inputs, and so is true.
  [[nodiscard]] Literal constant(bool value) const { return make_literal(variables_, !value); }
  /// These overwrite their `inputs`. They throw LimitError if there would be over 2^31 - 1 nodes.
  Literal all_of(std::span<Literal> inputs, core::Pacer& pacer);
  Literal any_of(std::span<Literal> inputs, core::Pacer& pacer);
  /// An input that is listed twice counts twice.
  Literal at_least(std::size_t least, std::span<Literal> inputs, core::Pacer& pacer);
  /// Makes a gate of each cube, and gives their "or".
  Literal any_cube(const CubeList& cubes, core::Watch& watch);

 private:
  Literal find_or_add(std::size_t least, Cube gate, core::Pacer& pacer);
  void enter(std::uint64_t entry);

  std::uint32_t variables_;
  CubeList gates_;
  core::Buffer<std::uint32_t> least_;
  double threshold_cells_ = 0;
  core::Buffer<std::uint64_t> table_;  // finds a gate by its inputs: 32 bits of their hash, over its number
};

/// A circuit over independent variables, and the literals whose probabilities are wanted. Engines take one
/// output.
struct WeightedCircuit {
  Distribution distribution;
  Circuit circuit;
  std::vector<Literal> outputs;

  /// The gates' inputs, plus the gates.
  [[nodiscard]] double size() const {
    return static_cast<double>(circuit.gates().literals.size() + circuit.gates().size());
  }

  /// A circuit over the same variables in which each node is `replace(node, inputs, circuit, pacer)`. That is
  /// given the replacements of the node's inputs, and the new circuit.
  template <class Replace>
  [[nodiscard]] WeightedCircuit rebuilt(core::Watch& watch, Replace replace) const {
    WeightedCircuit copy{distribution, Circuit(circuit.variables()), {}};
    core::Pacer pacer(watch);
    core::Buffer<Literal> copies(circuit.size());
    const auto copy_of = [&](Literal literal) { return copies[variable_of(literal)] ^ literal % 2; };
    std::vector<Literal> inputs;
    for (Variable node = 0; node < circuit.size(); ++node, pacer.step()) {
      inputs.clear();
      for (const Literal input : circuit.is_gate(node) ? circuit.inputs(node) : Cube())
        inputs.push_back(copy_of(input));
      copies[node] = replace(node, std::span(inputs), copy.circuit, pacer);
    }
    for (const Literal output : outputs) copy.outputs.push_back(copy_of(output));
    return copy;
  }
};

}  // namespace dnfcount::dnf
