#pragma once

#include <vector>

#include "dnf/formula/circuit.hpp"

namespace dnfcount::dnf {

/// Copies out of a circuit the part that some literals depend on, at a cost that follows that part alone.
class ConeExtractor {
 public:
  /// The circuit and the distribution must outlive this.
  ConeExtractor(const Circuit& circuit, const Distribution& distribution, core::Watch& watch);

  /// Which gates over private variables become one variable.
  enum class Merge { none, conjunctions, all };

  /// A circuit whose outputs have the probabilities of `outputs`.
  WeightedCircuit simplified(Cube outputs, Merge merge = Merge::all);
  /// The same with the variables as they are.
  WeightedCircuit plain(Cube outputs) { return cut(outputs, Merge::none); }

 private:
  /// What is known of a node of the cone.
  struct Place {
    std::uint32_t parents;  ///< 0 outside the cone
    bool kept;              ///< it cannot dissolve into its parent
    bool is_private;        ///< `copy` is a variable that nothing else stands for
    Literal copy;
  };

  WeightedCircuit cut(Cube outputs, Merge merge);
  void find_cone(Cube outputs);
  [[nodiscard]] bool is_inlined(Variable node) const;
  void gather_inputs(Variable gate);
  Literal copy_gate(Variable gate, WeightedCircuit& cone, Merge merge);

  const Circuit& circuit_;
  const Distribution& distribution_;
  core::Pacer pacer_;
  core::Buffer<Place> places_;
  std::vector<Variable> nodes_;  // of the cone, ascending
  std::vector<Literal> stack_;
  std::vector<Literal> inputs_;
  std::vector<Literal> private_;
};

/// The gates as engines take them: what the outputs depend on, with no threshold gate. Throws LimitError if
/// that would take over `memory` bytes.
WeightedCircuit for_engines(WeightedCircuit cone, double memory, core::Watch& watch);

/// The same function without loops, unless unrolling them would make it much larger.
WeightedCircuit with_small_loops_unrolled(WeightedCircuit cone, core::Watch& watch);

// These two take a circuit with no node that `gate` does not use. `gate` is in no loop.

/// The inputs of `gate`, in as many groups as possible that share no variable with each other.
std::vector<std::vector<Literal>> independent_inputs(const Circuit& circuit, Variable gate,
                                                     core::Pacer& pacer);

/// By node: whether it is a module, which is a gate whose descendants are used nowhere outside it. The
/// circuit has no loops.
std::vector<bool> find_modules(const Circuit& circuit, Variable gate, core::Pacer& pacer);

}  // namespace dnfcount::dnf
