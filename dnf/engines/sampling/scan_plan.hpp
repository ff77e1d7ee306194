#pragma once

#include <memory>
#include <vector>

#include "dnf/engines/cube_weights.hpp"
#include "dnf/engines/sampling/sampling_kernels.hpp"

namespace dnfcount::dnf {

/// What it takes to group the first `head` cubes of a lineup.
struct GroupingCost {
  GroupingCost(const Dnf& formula, const CumulativeWeights& cumulative, std::size_t head);

  double work;
  double bytes;
};

/// The order in which trials meet the cubes. Every order gives the same success rate, at a different cost.
class ScanPlan {
 public:
  /// The lineup as it is. The formula and the lineup must outlive the plan.
  ScanPlan(const Dnf& formula, const CumulativeWeights& cumulative);
  /// With the first `head` cubes of the lineup grouped under the literals that they share.
  ScanPlan(const Dnf& formula, const CumulativeWeights& cumulative, std::size_t head, core::Watch& watch);
  ScanPlan(const ScanPlan&) = delete;
  ScanPlan& operator=(const ScanPlan&) = delete;
  ~ScanPlan() = default;

  [[nodiscard]] const CumulativeWeights& cumulative() const { return *cumulative_; }
  [[nodiscard]] const std::vector<Segment>& segments() const { return segments_; }

 private:
  void add_plain_segment(const CubeList& cubes);

  const CumulativeWeights* cumulative_;
  CumulativeWeights regrouped_;
  CubeList guards_;
  CubeList remainders_;
  std::vector<Segment> segments_;
};

}  // namespace dnfcount::dnf
