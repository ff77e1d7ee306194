#pragma once

#include <memory>
#include <span>
#include <vector>

#include "core/interval.hpp"
#include "dnf/formula/flat_formula.hpp"

namespace dnfcount::dnf {

/// A formula's probability as an exact expression in those of its cores: the independent parts that
/// simplification could not solve. It rises with each of them, so intervals pass through it end by end.
///
/// A layer's value is `settled` + `rest` * its inside. The inside is a core, or the product of other layers.
class Shell {
 public:
  struct Layer {
    Chance settled;
    Chance rest;
    std::unique_ptr<FlatFormula> core = nullptr;
    std::vector<std::size_t> factors = {};  ///< earlier layers; none, with no core, for an inside of 1
  };

  /// Returns its number. The last layer is the whole formula.
  std::size_t add(Layer layer);
  [[nodiscard]] const std::vector<const FlatFormula*>& cores() const { return cores_; }

  /// The formula's probability, if the cores have these.
  [[nodiscard]] Chance evaluate(std::span<const Chance> cores) const;
  /// An offset for each core, given the formula's own. If (offset + upper) / (offset + lower) is r for each
  /// core, then for the formula it is at most the product of the r; docs/guarantees.md has the proof.
  [[nodiscard]] std::vector<core::Wide> offsets(const core::Wide& whole) const;

 private:
  std::vector<Layer> layers_;
  std::vector<const FlatFormula*> cores_;
};

}  // namespace dnfcount::dnf
