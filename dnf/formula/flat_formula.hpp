#pragma once

#include <optional>

#include "core/watch.hpp"
#include "core/wide.hpp"
#include "dnf/formula/problem.hpp"

namespace dnfcount::dnf {

/// What engines see of a problem: cubes over independent variables, whose probability is wanted.
///
/// The projection has been applied, and there are no more variables than literals. The problem must outlive
/// the formula, which shares its cubes where they need no change.
class FlatFormula {
 public:
  FlatFormula(const Problem& problem, core::Watch& watch);
  FlatFormula(const FlatFormula&) = delete;
  FlatFormula& operator=(const FlatFormula&) = delete;
  ~FlatFormula() = default;

  [[nodiscard]] const CubeList& cubes() const { return rewritten_ ? *rewritten_ : problem_.cubes; }
  [[nodiscard]] std::uint32_t variables() const { return variables_; }
  /// The least width of a cube; the largest number there is if there are no cubes.
  [[nodiscard]] std::size_t narrowest() const { return narrowest_; }
  /// Whether every variable is true with probability 1/2.
  [[nodiscard]] bool fair() const { return probabilities_.empty(); }
  [[nodiscard]] const core::Wide& probability(Literal literal) const {
    return fair() ? half_[0] : probabilities_[variable_of(literal)][literal % 2];
  }
  [[nodiscard]] core::Wide probability(Cube cube) const;
  /// The count is the probability times this: the weight of all assignments.
  [[nodiscard]] const core::Wide& scale() const { return scale_; }
  /// Whether the problem has weights, so that its count need not be an integer.
  [[nodiscard]] bool weighted() const { return !problem_.weights.empty(); }

 private:
  void renumber(VariableMap& names, core::Pacer& pacer);
  void apply_weights(const VariableMap* names, core::Pacer& pacer);

  const Problem& problem_;
  std::optional<CubeList> rewritten_;
  std::uint32_t variables_;
  std::size_t narrowest_ = ~std::size_t{0};
  // Each variable's pair of probabilities: its weights in the problem if they sum to 1, else one of those
  // below.
  core::Buffer<const core::Wide*> probabilities_;
  std::array<core::Wide, 2> half_{core::Wide(0.5), core::Wide(0.5)};
  core::Buffer<std::array<core::Wide, 2>> normalised_;
  core::Wide scale_{1};
};

}  // namespace dnfcount::dnf
