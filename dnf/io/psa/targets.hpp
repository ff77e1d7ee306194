#pragma once

// The steps of add_sequences, in their order. Each throws SourceError.

#include "dnf/io/psa/gate_builder.hpp"

namespace dnfcount::dnf::psa {

/// By the names of its initiator and of itself: the place of each sequence among the instance's targets.
using SequenceTargets = std::map<std::pair<std::string_view, std::string_view>, std::size_t>;

/// Adds a target for each sequence that an initiating event can reach.
SequenceTargets walk_event_trees(const SymbolTable& symbols, GateBuilder& builder, Evaluator& evaluator,
                                 NamedModel& model, core::Watch& watch);

/// Adds a target for each consequence and each group of them.
void add_consequences(const SymbolTable& symbols, const SequenceTargets& sequences, NamedModel& model,
                      core::Watch& watch);

/// The literal that holds if a delete-terms substitution rules the state out. Nothing if there are none.
std::optional<Literal> deleted_states(const SymbolTable& symbols, GateBuilder& builder, Instance& instance);

/// Replaces each of the model's targets by its mean over the phases, for each alignment.
void apply_alignments(const SymbolTable& symbols, const GateBuilder& builder, NamedModel& model,
                      core::Watch& watch);

}  // namespace dnfcount::dnf::psa
