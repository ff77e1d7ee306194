#pragma once

#include "dnf/formula/cube_list.hpp"
#include "dnf/formula/variable_map.hpp"
#include "dnf/formula/weights.hpp"

namespace dnfcount::dnf {

/// The variables of a numbered problem that are defined as "at least some of these literals hold".
class GateList {
 public:
  /// Throws InputError, naming `line`, and changes nothing, if `variable` is a gate already or an input of
  /// this one or of an earlier one.
  void add(Variable variable, std::uint32_t least, Cube inputs, std::uint64_t line);
  /// Throws InputError if a gate has a weight.
  void check(const Weights& weights) const;

  [[nodiscard]] std::size_t size() const { return definitions_.size(); }
  [[nodiscard]] bool empty() const { return definitions_.empty(); }
  [[nodiscard]] bool has(Variable variable) const { return defined_.find(variable) != VariableMap::kAbsent; }
  [[nodiscard]] Variable variable(std::size_t i) const { return definitions_[i].variable; }
  [[nodiscard]] std::uint32_t least(std::size_t i) const { return definitions_[i].least; }
  [[nodiscard]] std::uint64_t line(std::size_t i) const { return definitions_[i].line; }
  [[nodiscard]] Cube inputs(std::size_t i) const { return inputs_[i]; }

 private:
  struct Definition {
    Variable variable;
    std::uint32_t least;
    std::uint64_t line;
  };
  core::Buffer<Definition> definitions_;
  CubeList inputs_;
  VariableMap defined_;
  VariableMap used_;
};

}  // namespace dnfcount::dnf
