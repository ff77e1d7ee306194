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
///
/// The one exception to that order is a feedback gate, which closes a loop as a latch does in a sequential
/// circuit. It passes on its one input, which may come later. To evaluate a loop, its feedback gates start
/// out false, and its gates are evaluated in order again and again until none of those changes. The inputs of
/// the feedback gates only rise with them, so that ends, at the least fixed point.
class Circuit {
 public:
  /// A range of gates. Its feedback gates come first, and it ends with the last of their inputs.
  struct Loop {
    Variable first;
    Variable first_inner;  ///< after the feedback gates
    Variable end;

    [[nodiscard]] std::uint32_t feedbacks() const { return first_inner - first; }
  };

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
  /// Any other gate has no inputs, or at least two.
  [[nodiscard]] bool is_feedback(Variable node) const { return is_gate(node) && inputs(node).size() == 1; }
  /// In ascending order. They do not overlap.
  [[nodiscard]] std::span<const Loop> loops() const { return loops_; }
  [[nodiscard]] bool has_loops() const { return !loops_.empty(); }
  /// The loop that a feedback gate begins.
  [[nodiscard]] const Loop& loop_of(Variable feedback) const;
  /// By node: whether one of the `outputs` depends on it. A loop counts as a whole.
  [[nodiscard]] std::vector<bool> needed_by(Cube outputs, core::Pacer& pacer) const;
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
  /// The feedback gates of one loop are added in a row. Each gets its input from connect(), once that exists.
  Literal add_feedback(bool begins_loop);
  void connect(Literal feedback, Literal input);

 private:
  Literal append(std::size_t least, Cube gate);
  Literal find_or_add(std::size_t least, Cube gate, core::Pacer& pacer);
  void enter(std::uint64_t entry);

  std::uint32_t variables_;
  CubeList gates_;
  core::Buffer<std::uint32_t> least_;
  double threshold_cells_ = 0;
  std::vector<Loop> loops_;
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
  /// given the replacements of the node's inputs, and the new circuit. Feedback gates are copied as they are.
  template <class Replace>
  [[nodiscard]] WeightedCircuit rebuilt(core::Watch& watch, Replace replace) const {
    WeightedCircuit copy{distribution, Circuit(circuit.variables()), {}};
    core::Pacer pacer(watch);
    core::Buffer<Literal> copies(circuit.size());
    const auto copy_of = [&](Literal literal) { return copies[variable_of(literal)] ^ literal % 2; };
    std::vector<Literal> inputs;
    for (Variable node = 0; node < circuit.size(); ++node, pacer.step()) {
      if (circuit.is_feedback(node)) {
        copies[node] = copy.circuit.add_feedback(node == circuit.loop_of(node).first);
        continue;
      }
      inputs.clear();
      for (const Literal input : circuit.is_gate(node) ? circuit.inputs(node) : Cube())
        inputs.push_back(copy_of(input));
      copies[node] = replace(node, std::span(inputs), copy.circuit, pacer);
    }
    for (const Circuit::Loop& loop : circuit.loops()) {
      for (Variable gate = loop.first; gate < loop.first_inner; ++gate, pacer.step(4))
        copy.circuit.connect(copies[gate], copy_of(circuit.inputs(gate)[0]));
    }
    for (const Literal output : outputs) copy.outputs.push_back(copy_of(output));
    return copy;
  }
};

}  // namespace dnfcount::dnf
