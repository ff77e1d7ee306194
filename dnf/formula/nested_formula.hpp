#pragma once

#include <vector>

#include "dnf/formula/circuit.hpp"
#include "dnf/formula/network.hpp"
#include "dnf/formula/problem.hpp"

namespace dnfcount::dnf {

/// What engines see of gates: a circuit over independent variables, and the literals whose probabilities are
/// wanted.
struct NestedFormula {
  Distribution distribution;
  Circuit circuit;
  std::vector<Literal> tops;

  /// The gates' inputs, plus the gates.
  [[nodiscard]] double size() const {
    return static_cast<double>(circuit.gates().literals.size() + circuit.gates().size());
  }
};

/// Which of a network's events are a formula's variables.
struct Events {
  std::vector<bool> kept;            ///< by node: whether it stays a variable if its probability is 0 or 1
  std::vector<Variable> nodes = {};  ///< by variable; compile fills this in
};

/// The part of `network` that `tops` depend on. Events of probability 0 or 1 become constants, constants are
/// folded, and equal gates are merged. With `integral`, every event is fair and exact results keep their
/// fractions. Throws LimitError if voting gates would expand to over `memory` bytes.
NestedFormula compile(const Network& network, Cube tops, bool integral, double memory, core::Watch& watch,
                      Events* events = nullptr);

/// A numbered problem as a network. It has no projection.
class ProblemNetwork {
 public:
  ProblemNetwork(const Problem& problem, core::Watch& watch);

  /// That some of the problem's lines holds, as a cube.
  Literal any_cube();
  /// That all its lines hold, as clauses, and all its parity lines.
  Literal all_clauses();

  [[nodiscard]] const Network& network() const { return network_; }
  /// The problem's variable that an event is.
  [[nodiscard]] Variable variable_at(Variable event) const { return variables_[event]; }
  /// The count is the probability times this.
  [[nodiscard]] const core::Wide& scale() const { return scale_; }
  /// Whether the count is an integer that is short enough to print.
  [[nodiscard]] bool integral() const;

 private:
  Literal add_event(Variable variable, const Distribution::Pair& probabilities);
  Literal node_of(Literal literal);
  Cube nodes_of(Cube literals);

  const Problem& problem_;
  core::Pacer pacer_;
  Network network_;
  VariableMap nodes_;  // a problem's variable to its place in literals_
  core::Buffer<Literal> literals_;
  std::vector<Variable> variables_;  // by node, for events
  std::vector<Literal> scratch_;
  core::Wide scale_{1};
};

}  // namespace dnfcount::dnf
