#pragma once

#include <optional>
#include <string>
#include <vector>

#include "dnf/formula/gate_list.hpp"
#include "dnf/formula/probability.hpp"

namespace dnfcount::dnf {

/// A quantity that is wanted of an instance: a sum of probabilities, each with a factor.
struct Target {
  struct Term {
    core::Wide factor;
    Literal literal;
  };

  /// The probability of one literal.
  static Target of(Literal literal) { return {{{core::Wide(1), literal}}}; }

  /// The sum of the factors.
  [[nodiscard]] core::Wide scale() const;

  /// Factors come from frequencies, split fractions and the phases' shares of time. They may exceed 1.
  std::vector<Term> terms;
  std::string name = {};
  std::string label = {};
  bool is_frequency = false;  ///< rather than a probability; this changes only how it is reported
};

/// What every reader and every host produces, and the solver takes: independent variables with weights, gates
/// over them, and targets. The variables have their author's numbers, and names are a table beside this.
///
/// A variable is free unless it is a gate. One more gate is the "or" of the `cubes`. They stay packed, since
/// there may be billions of literals, and kAnyCube stands for that gate in a target.
struct Instance {
  static constexpr Literal kAnyCube = make_literal(kMaxVariables);

  std::uint32_t variables = 0;
  Weights weights;
  /// Whether a variable without weights has 1/2 and 1/2, as in Pepin's dialect, rather than 1 and 1.
  bool halves_by_default = false;
  /// The variables to project on, if there is a projection. There are then no gates.
  std::optional<VariableMap> shown;
  /// By variable, if any: whether it is a house event. That is a switch, which is certain and has no
  /// importance.
  std::vector<bool> house_events;

  GateList gates;
  /// Without the contradictory cubes, and without repeated literals.
  CubeList cubes;
  std::uint64_t stated_cubes = 0;
  /// Of a CNF file: lists of literals, of each of which an odd number hold.
  CubeList parities;

  /// Those that are wanted unless others are named. A numbered formula lists none, and is asked for kAnyCube.
  std::vector<Target> targets;

  // These number a new variable. They throw LimitError if there would be over 2^31 - 1.
  /// This one is for a gate that is used before `gates` has its definition.
  Variable add_variable();
  Literal add_event(const ProbabilityPair& probabilities);
  Literal at_least(std::size_t least, Cube inputs);
  Literal all_of(Cube inputs) { return at_least(inputs.size(), inputs); }
  Literal any_of(Cube inputs) { return at_least(1, inputs); }
  Literal constant(bool value) { return at_least(value ? 0 : 1, {}); }
  /// That an odd number of the inputs hold.
  Literal parity(Cube inputs);

  /// Adds a cube, which it may reorder. Throws LimitError if there would be over 2^31 - 1.
  void add_cube(std::span<Literal> literals);

  [[nodiscard]] bool is_shown(Variable variable) const {
    return !shown || shown->find(variable) != VariableMap::kAbsent;
  }
  [[nodiscard]] bool is_house_event(Variable variable) const {
    return variable < house_events.size() && house_events[variable];
  }
  /// How many variables an assignment that is counted has.
  [[nodiscard]] std::uint32_t counted_variables() const {
    return shown ? shown->size() : variables - gates.count();
  }
  /// The weight of all assignments. A count is a probability times this.
  [[nodiscard]] core::Wide scale() const;

  /// By their places in `gates`: whether the `outputs` depend on each.
  [[nodiscard]] std::vector<bool> needed_gates(Cube outputs, core::Pacer& pacer) const;
  /// By variable: whether the target depends on it.
  [[nodiscard]] std::vector<bool> support(const Target& target, core::Pacer& pacer) const;
};

/// From a DIMACS number. Throws InputError unless it is one of so many variables, or its negative.
Literal checked_literal(std::uint32_t variables, std::int64_t number);
std::vector<Literal> checked_literals(std::uint32_t variables, std::span<const std::int32_t> numbers);

}  // namespace dnfcount::dnf
