#pragma once

#include <array>
#include <vector>

#include "core/wide.hpp"
#include "dnf/formula/cube_list.hpp"
#include "dnf/formula/probability.hpp"

namespace dnfcount::dnf {

/// A tree of modules: parts of a formula that share no variable with the rest, and so act on it like single
/// independent variables. It records how a formula was decomposed, so that derivatives and samples can be
/// carried back to the formula's own variables, the leaves.
///
/// A module is "at least k" of its inputs, or a core, which is some other function that its maker knows. Its
/// inputs are leaves and earlier modules. Modules are numbered on from the leaves, and a Literal names
/// either.
class Modules {
 public:
  /// Leaves come before all modules.
  void add_leaf(const ProbabilityPair& pair) { pairs_.push_back(pair); }
  /// `least` is from 1 to the number of inputs, or else both are 0.
  Literal add(std::size_t least, Cube inputs, const ProbabilityPair& pair);
  Literal at_least(std::size_t least, Cube inputs, core::Pacer& pacer);
  /// A core counts as certain until assume() says otherwise.
  Literal add_core(Cube inputs) { return add(kCore, inputs, {core::Wide(1), core::Wide()}); }

  /// Gives some cores their probabilities, and recomputes the modules above them.
  void assume(std::span<const Variable> cores, std::span<const ProbabilityPair> pairs, core::Pacer& pacer);

  [[nodiscard]] std::uint32_t size() const { return static_cast<std::uint32_t>(pairs_.size()); }
  [[nodiscard]] std::uint32_t leaves() const { return size() - static_cast<std::uint32_t>(inputs_.size()); }
  [[nodiscard]] bool is_core(Variable module) const { return least(module) == kCore; }
  [[nodiscard]] std::uint32_t least(Variable module) const { return least_[module - leaves()]; }
  [[nodiscard]] Cube inputs(Variable module) const { return inputs_[module - leaves()]; }
  [[nodiscard]] ProbabilityPair pair(Literal literal) const {
    return negated_if(is_negated(literal), pairs_[variable_of(literal)]);
  }

 private:
  static constexpr std::uint32_t kCore = ~std::uint32_t{0};

  ProbabilityPair compute(std::size_t least, Cube inputs, core::Pacer& pacer) const;

  core::Buffer<ProbabilityPair> pairs_;
  CubeList inputs_;
  core::Buffer<std::uint32_t> least_;
};

}  // namespace dnfcount::dnf
