#pragma once

#include "dnf/engines/planner/contest.hpp"
#include "dnf/engines/planner/query.hpp"

namespace dnfcount::dnf {

/// A contest for a flat formula: the whole, or a core.
class FlatContest : public Contest {
 public:
  /// The formula must outlive the contest.
  FlatContest(const FlatFormula& formula, Resources& resources, const Goal& goal, core::Random random)
      : Contest(resources, goal, random), formula_(formula) {}

  [[nodiscard]] const FlatFormula& formula() const { return formula_; }

  /// Weighs the cubes and proves the first bounds, once. That may settle the evidence.
  void weigh(Masses::Units units);
  [[nodiscard]] bool weighed() const { return masses_.has_value(); }
  /// Whether the evidence suggests that a model satisfies many cubes.
  [[nodiscard]] bool overlaps() const;
  /// For an engine that draws from the cubes, which have been weighed.
  [[nodiscard]] Task task(std::string_view method, core::Random random);

  /// Each of these enters engines of the strategy, unless the evidence is settled. The first two need the
  /// cubes weighed, and the last follows the third.
  void enter_estimators(const Strategy& strategy);
  void enter_guard_bounds();
  void enter_exact_engines(const Strategy& strategy, bool overlaps);
  void enter_bounding_engine(const Strategy& strategy);
  /// Drops all engines, and the masses.
  void withdraw();

 private:
  const FlatFormula& formula_;
  std::optional<Masses> masses_;
  core::Interval proven_;
  std::weak_ptr<LazyLayout> bounding_layout_;
};

}  // namespace dnfcount::dnf
