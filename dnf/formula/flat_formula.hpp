#pragma once

#include <optional>
#include <vector>

#include "dnf/formula/distribution.hpp"
#include "dnf/formula/problem.hpp"

namespace dnfcount::dnf {

/// What engines see of a problem: cubes over independent variables, whose probability is wanted.
///
/// The projection has been applied, and there are no more variables than literals.
class FlatFormula : public Distribution {
 public:
  /// The problem must outlive the formula, which shares its cubes and weights where they need no change.
  /// `origins`, if not null, receives the problem's number of each variable.
  FlatFormula(const Problem& problem, core::Watch& watch, std::vector<Variable>* origins = nullptr);
  /// A part of another formula. Its scale is 1.
  FlatFormula(Distribution distribution, CubeList cubes);
  FlatFormula(const FlatFormula&) = delete;
  FlatFormula& operator=(const FlatFormula&) = delete;
  ~FlatFormula() = default;

  [[nodiscard]] const CubeList& cubes() const { return *cubes_; }
  /// Literals plus cubes.
  [[nodiscard]] double size() const { return static_cast<double>(cubes_->literals.size() + cubes_->size()); }
  /// The least width of a cube; the largest number there is if there are no cubes.
  [[nodiscard]] std::size_t narrowest() const { return narrowest_; }
  /// The count is the probability times this: the weight of all assignments.
  [[nodiscard]] const core::Wide& scale() const { return scale_; }

 private:
  void renumber(const Problem& problem, VariableMap& names, core::Pacer& pacer);
  void apply_weights(const Problem& problem, const VariableMap* names, core::Pacer& pacer);
  void find_narrowest();

  CubeList own_cubes_;
  const CubeList* cubes_ = &own_cubes_;
  std::size_t narrowest_ = 0;
  core::Wide scale_{1};
};

}  // namespace dnfcount::dnf
