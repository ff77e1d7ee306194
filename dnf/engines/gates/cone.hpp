#pragma once

#include "dnf/formula/nested_formula.hpp"

namespace dnfcount::dnf {

/// Copies out of a circuit the part that some literals depend on, at a cost that follows that part alone.
class ConeCutter {
 public:
  /// The formula must outlive the cutter.
  ConeCutter(const NestedFormula& formula, core::Watch& watch);

  /// A formula whose tops have the probabilities of `tops`, with its private variables merged.
  NestedFormula simplified(Cube tops);
  /// The same with the variables as they are.
  NestedFormula plain(Cube tops);

 private:
  /// What is known of a node of the cone.
  struct Place {
    std::uint32_t parents;  ///< 0 outside the cone
    bool negated;           ///< by some parent
    bool is_private;        ///< `copy` is a variable that nothing else stands for
    Literal copy;
  };

  NestedFormula cut(Cube tops, bool merging);
  void find_cone(Cube tops);
  [[nodiscard]] bool is_inlined(Variable node) const;
  void gather_inputs(Variable gate);
  Literal copy_gate(Variable gate, NestedFormula& cone, bool merging);

  const NestedFormula& formula_;
  core::Pacer pacer_;
  core::Buffer<Place> places_;
  std::vector<Variable> nodes_;  // of the cone, ascending
  std::vector<Literal> stack_;
  std::vector<Literal> inputs_;
  std::vector<Literal> private_;
};

}  // namespace dnfcount::dnf
