#pragma once

#include <memory>
#include <vector>

#include "dnf/engines/masses.hpp"
#include "dnf/engines/sampling/sampling_kernels.hpp"

namespace dnfcount::dnf {

/// What it takes to group the first `head` cubes of a lineup.
struct GroupingCost {
  GroupingCost(const FlatFormula& formula, const Lineup& lineup, std::size_t head);

  double work;
  double bytes;
};

/// The order in which trials meet the cubes. Every order gives the same success rate, at a different cost.
class ScanPlan {
 public:
  /// The lineup as it is. The formula and the lineup must outlive the plan.
  ScanPlan(const FlatFormula& formula, const Lineup& lineup);
  /// With the first `head` cubes of the lineup grouped under the literals that they share.
  ScanPlan(const FlatFormula& formula, const Lineup& lineup, std::size_t head, core::Watch& watch);
  ScanPlan(const ScanPlan&) = delete;
  ScanPlan& operator=(const ScanPlan&) = delete;
  ~ScanPlan() = default;

  [[nodiscard]] const Lineup& lineup() const { return *lineup_; }
  [[nodiscard]] const std::vector<Segment>& segments() const { return segments_; }

 private:
  void add_plain_segment(const CubeList& cubes);

  const Lineup* lineup_;
  Lineup regrouped_;
  CubeList guards_;
  CubeList remainders_;
  std::vector<Segment> segments_;
};

}  // namespace dnfcount::dnf
