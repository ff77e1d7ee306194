#pragma once

#include "dnf/io/psa/expressions.hpp"

namespace dnfcount::dnf::psa {

/// Turns a model's events, gates and formulas into the gates of its Instance.
class GateBuilder {
 public:
  /// Adds every event and gate to `model`, with its names, and the top gates as targets. Throws SourceError.
  GateBuilder(const SymbolTable& symbols, Evaluator& evaluator, NamedModel& model, core::Watch& watch);

  /// Warns of the loops among the gates. Throws SourceError if one has a negation inside it.
  void check_loops(const SourceWarning& warn);

  /// The node of a formula that stands outside any gate.
  Literal formula(const Element& element, const Scope& scope);
  [[nodiscard]] Variable node_of(const Symbol& event) const { return nodes_[event.number]; }

 private:
  /// A connective, or a gate's definition, that waits for its arguments.
  struct OpenFormula {
    const Element* element;
    const Scope* scope;
    const Element* next_argument;
    std::size_t first_input;
    const Symbol* gate;  ///< whose definition this is, or is a part of; null outside any gate
  };

  void add_event(const Symbol& event, Evaluator& evaluator);
  Literal run();
  void enter(const Element& element, const Scope& scope, const Symbol* user);
  void enter_event(const Symbol& event);
  Literal define(const Symbol& gate, Literal formula);
  Literal connect(const Element& connective, std::span<Literal> inputs);
  Literal vote(const Element& connective, std::span<Literal> inputs);

  const SymbolTable& symbols_;
  NamedModel& model_;
  core::Pacer pacer_;
  std::vector<Variable> nodes_;                   // by event
  std::vector<std::vector<std::uint32_t>> uses_;  // by event: the gates of its own fault tree that it uses
  std::vector<OpenFormula> open_;
  std::vector<Literal> inputs_;
};

/// How many events all the common-cause groups of a model may expand to.
inline constexpr double kMostCommonCauseEvents = 1 << 18;

/// Adds the group's events to the model, and returns a gate for each member. It lowers `events_left` by their
/// number, and throws SourceError beforehand if they are too many.
std::vector<Literal> expand_group(const SymbolTable::CommonCauseGroup& group, Evaluator& evaluator,
                                  NamedModel& model, double& events_left, core::Pacer& pacer);

/// Adds a target to `model` for each sequence that an initiating event can reach and for their consequences,
/// and then applies substitutions and phases to all targets. Throws SourceError.
void add_sequences(const SymbolTable& symbols, GateBuilder& builder, Evaluator& evaluator, NamedModel& model,
                   core::Watch& watch);

}  // namespace dnfcount::dnf::psa
