#include "dnf/engines/sampling/scan_plan.hpp"

#include "dnf/engines/costs.hpp"
#include "dnf/engines/sampling/grouping.hpp"

namespace dnfcount::dnf {
namespace {

/// The width of the cubes from `first` on if they all have the same, else 0.
std::uint32_t common_width(const CubeList& cubes, std::size_t first) {
  for (std::size_t i = first + 1; i < cubes.size(); ++i) {
    if (cubes.width(i) != cubes.width(first)) return 0;
  }
  return static_cast<std::uint32_t>(cubes.width(first));
}

}  // namespace

GroupingCost::GroupingCost(const Dnf& formula, const CumulativeWeights& cumulative, std::size_t head) {
  const double literals = static_cast<double>(head) * formula.cubes().mean_width();
  const auto cubes = static_cast<double>(cumulative.size());
  work = cost::kGroupLiteral * literals + cost::kGroupCube * cubes;
  bytes = 4 * literals + 32 * cubes + 16.0 * formula.variables();
}

ScanPlan::ScanPlan(const Dnf& formula, const CumulativeWeights& cumulative) : cumulative_(&cumulative) {
  add_plain_segment(formula.cubes());
}

ScanPlan::ScanPlan(const Dnf& formula, const CumulativeWeights& cumulative, std::size_t head,
                   core::Watch& watch)
    : cumulative_(&regrouped_) {
  Grouping grouping = group_cubes(formula, cumulative, head, watch);
  guards_ = std::move(grouping.guards);
  core::Pacer pacer(watch);
  regrouped_.order.reserve(cumulative.size());
  regrouped_.prefix_sums.reserve(cumulative.size() + 1);
  regrouped_.prefix_sums.push_back(0);
  const auto place = [&](std::size_t position) {
    regrouped_.order.push_back(static_cast<std::uint32_t>(cumulative.cube(position)));
    regrouped_.prefix_sums.push_back(regrouped_.prefix_sums.back() + cumulative.units(position));
    pacer.step();
  };

  std::vector<bool> in_guard(2 * std::size_t{formula.variables()});
  remainders_.starts.reserve(head + 1);
  for (const Group& group : grouping.groups) {
    const Cube guard = guards_[group.guard];
    for (const Literal literal : guard) in_guard[literal] = true;
    for (std::size_t member = group.begin; member < group.end; ++member) {
      place(grouping.members[member]);
      const Cube cube = formula.cubes()[regrouped_.order.back()];
      const std::size_t begin = remainders_.literals.size();
      remainders_.literals.resize(begin + cube.size());
      Literal* out = &remainders_.literals[begin];
      // A literal of this cube alone comes last, so that it is seldom drawn.
      for (const bool shared : {true, false}) {
        out = std::copy_if(cube.begin(), cube.end(), out,
                           [&](Literal l) { return !in_guard[l] && grouping.shared[l] == shared; });
      }
      remainders_.literals.resize(out - remainders_.literals.data());
      remainders_.end_cube();
      pacer.step(cube.size());
    }
    for (const Literal literal : guard) in_guard[literal] = false;
    segments_.push_back({guard.data(), static_cast<std::uint32_t>(guard.size()),
                         static_cast<std::uint32_t>(remainders_.size()), nullptr, nullptr, nullptr,
                         common_width(remainders_, remainders_.size() - (group.end - group.begin))});
  }
  for (Segment& segment : segments_) {
    segment.literals = remainders_.literals.data();
    segment.starts = remainders_.starts.data();
  }
  for (std::size_t position = head; position < cumulative.size(); ++position) place(position);
  add_plain_segment(formula.cubes());
}

void ScanPlan::add_plain_segment(const CubeList& cubes) {
  segments_.push_back({nullptr, 0, static_cast<std::uint32_t>(cumulative_->size()), cubes.literals.data(),
                       cubes.starts.data(), cumulative_->order.empty() ? nullptr : cumulative_->order.data(),
                       cumulative_->order.empty() ? common_width(cubes, 0) : 0});
}

}  // namespace dnfcount::dnf
