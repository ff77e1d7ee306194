#pragma once

#include "dnf/formula/cube_list.hpp"
#include "dnf/formula/variable_map.hpp"
#include "dnf/formula/weights.hpp"

namespace dnfcount::dnf {

/// The variables of an instance that are defined as "at least k of these literals hold". They stand as their
/// author stated them, with nothing folded or merged, so each can still be redefined on its own. A gate may
/// use any other, earlier or later, and so gates may form loops (loops.hpp).
class GateList {
 public:
  struct Gate {
    Variable variable;
    std::uint32_t least;  ///< an input that is listed twice counts twice
    Cube inputs;
    std::uint64_t line;
  };

  /// Throws InputError, naming `line`, and changes nothing, if `variable` is a gate already.
  void add(Variable variable, std::uint32_t least, Cube inputs, std::uint64_t line);
  /// Makes a gate pass on a literal that comes before it.
  void redirect(Variable gate, Literal earlier);
  /// Makes a gate a free variable. Its place in the list stays, with no inputs.
  void remove(Variable gate);
  /// Throws InputError if a gate has a weight.
  void check(const Weights& weights) const;

  /// The length of the list.
  [[nodiscard]] std::size_t size() const { return definitions_.size(); }
  [[nodiscard]] bool empty() const { return definitions_.empty(); }
  /// Whether each gate is listed after those that it uses. There is then no loop.
  [[nodiscard]] bool is_ordered() const { return is_ordered_; }
  /// How many variables are gates.
  [[nodiscard]] std::uint32_t count() const { return static_cast<std::uint32_t>(size()) - removed_; }
  /// The variable's place in the list, or VariableMap::kAbsent if it is no gate.
  [[nodiscard]] std::uint32_t find(Variable variable) const {
    const std::uint32_t place = defined_.find(variable);
    return removed_ > 0 && place < size() && definitions_[place].least == kRemoved ? VariableMap::kAbsent
                                                                                   : place;
  }
  [[nodiscard]] bool has(Variable variable) const { return find(variable) != VariableMap::kAbsent; }
  Gate operator[](std::size_t place) const {
    const Definition& gate = definitions_[place];
    return {gate.variable, gate.least, inputs_[gate.inputs], gate.line};
  }

 private:
  static constexpr std::uint32_t kRemoved = ~std::uint32_t{0};

  struct Definition {
    Variable variable;
    std::uint32_t least;
    std::size_t inputs;  // their place in inputs_
    std::uint64_t line;
  };

  void redefine(Variable gate, std::uint32_t least, Cube inputs);

  core::Buffer<Definition> definitions_;
  CubeList inputs_;
  VariableMap defined_;
  VariableMap used_;  // the inputs, for as long as the list is ordered
  bool is_ordered_ = true;
  std::uint32_t removed_ = 0;
};

}  // namespace dnfcount::dnf
