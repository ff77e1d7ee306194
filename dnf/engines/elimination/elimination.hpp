#pragma once

#include "core/cell_rule.hpp"
#include "dnf/engines/chains.hpp"
#include "dnf/engines/elimination/cell_models.hpp"

namespace dnfcount::dnf {

/// Hashing the assignments (Meel, Shrotri and Vardi, section 3.1). Every variable of the formula is fair.
///
/// It costs a row reduction for each cube plus a step for each point, where sampling costs their product.
class Elimination {
 public:
  explicit Elimination(const Task& task);

  /// `guess` is the likely probability. It affects the work and not the guarantee.
  Estimate count(const core::Wide& guess);
  /// ApproxMC2's schedule.
  Estimate count_as_published();
  [[nodiscard]] double predicted_nanoseconds(const core::Wide& guess) const;
  /// Whether the memory limit lets it run at the predicted cost, with no splitting.
  [[nodiscard]] bool fits(const core::Wide& guess) const;

 private:
  /// The first level whose mean weight reaches `weight` if the formula has that `probability`.
  static std::int64_t level_for(double weight, const core::Wide& probability);
  /// Whether all chains at `level` together are as large as the whole space.
  [[nodiscard]] bool covers_space(std::int64_t level) const;
  std::optional<core::Wide> grow_chain(unsigned chain, core::Wide guess);
  Estimate count_whole_space();

  const Task& task_;
  WidthProfile profile_;
  CellScale cells_;
  core::CellRule rule_;
  CellModels models_;
};

}  // namespace dnfcount::dnf
