#pragma once

// From an instance, as its author stated it, to the part that a question is about. Variables are numbered
// densely, the projection is applied, weights become probabilities, constants are folded and equal gates are
// merged. The result refers to the instance's cubes and weights where it can, so the instance must outlive
// it.

#include "dnf/formula/formula.hpp"
#include "dnf/formula/instance.hpp"

namespace dnfcount::dnf {

struct CompileOptions {
  /// Whether events of probability 0 or 1 stay variables among gates. House events never do.
  bool keeps_certain = false;
  /// If not null, this receives the instance's number of each variable.
  std::vector<Variable>* origins = nullptr;
};

/// That all these literals of the instance hold. The first alone may be Instance::kAnyCube or its negation.
Formula compile(const Instance& instance, Cube conjunction, core::Watch& watch,
                const CompileOptions& options = {});

/// A target as one formula, whose probability is the target's value over its scale.
struct CompiledTarget {
  std::unique_ptr<Instance>
      extended;                   ///< for a sum of terms: the instance, with events that choose among them
  std::vector<Variable> origins;  ///< by variable: its number in the instance, or in `extended`
  Formula formula;
};

CompiledTarget compile_target(const Instance& instance, const Target& target, bool keeps_certain,
                              core::Watch& watch);

/// One circuit with these `outputs`, so that they share their gates.
WeightedCircuit compile_outputs(const Instance& instance, Cube outputs, core::Watch& watch);

}  // namespace dnfcount::dnf
