#pragma once

#include <array>
#include <vector>

#include "core/wide.hpp"
#include "dnf/formula/cube_list.hpp"

namespace dnfcount::dnf {

/// The probabilities of a positive literal and of the negative one. Each has its own relative precision.
using ChancePair = std::array<core::Wide, 2>;

/// Of the "and" of two independent events. Both parts are sums of products, so nothing cancels.
inline ChancePair both(const ChancePair& a, const ChancePair& b) { return {a[0] * b[0], a[1] + a[0] * b[1]}; }
inline ChancePair negated_if(bool condition, const ChancePair& pair) {
  return condition ? ChancePair{pair[1], pair[0]} : pair;
}

/// A record of how variables were merged, so that what is found of a merged variable can be carried back to
/// the formula's own, the leaves.
///
/// A module is a function of leaves and earlier modules, its inputs, which feed nothing else. So it acts on
/// the rest like one independent variable. It is the "and" of its inputs, or a core: some other function,
/// which its maker knows. Modules are numbered on from the leaves, and a Literal names either.
class Modules {
 public:
  /// Leaves come before all modules.
  void add_leaf(const ChancePair& pair) { pairs_.push_back(pair); }
  Literal add(Cube inputs, const ChancePair& pair, bool is_core) {
    inputs_.push_back(inputs);
    is_core_.push_back(is_core);
    pairs_.push_back(pair);
    return make_literal(size() - 1);
  }

  [[nodiscard]] std::uint32_t size() const { return static_cast<std::uint32_t>(pairs_.size()); }
  [[nodiscard]] std::uint32_t leaves() const { return size() - static_cast<std::uint32_t>(inputs_.size()); }
  [[nodiscard]] bool is_core(Variable module) const { return is_core_[module - leaves()]; }
  [[nodiscard]] Cube inputs(Variable module) const { return inputs_[module - leaves()]; }
  [[nodiscard]] ChancePair pair(Literal literal) const {
    return negated_if(is_negated(literal), pairs_[variable_of(literal)]);
  }

  /// Gives a core other probabilities, and recomputes those of the "and"s after it.
  void assume(Variable core, const ChancePair& pair) {
    pairs_[core] = pair;
    for (Variable module = core + 1; module < size(); ++module) {
      if (is_core(module)) continue;
      pairs_[module] = {core::Wide(1), core::Wide()};
      for (const Literal input : inputs(module)) pairs_[module] = both(pairs_[module], this->pair(input));
    }
  }

 private:
  core::Buffer<ChancePair> pairs_;
  CubeList inputs_;
  std::vector<bool> is_core_;
};

}  // namespace dnfcount::dnf
