#pragma once

#include "dnf/engines/engine.hpp"
#include "dnf/engines/task.hpp"

namespace dnfcount::dnf {

/// Whether the likeliest probability is a small part of the sum of the cubes' probabilities.
bool overlaps(const CubeWeights& cube_weights, const Bounds& bounds);

/// Proves close bounds, in a few passes, for a formula that is a few guards on parts that are all but
/// certain.
class GuardBounds final : public Engine {
 public:
  explicit GuardBounds(const Task& task) : task_(task) {}

  [[nodiscard]] std::string_view name() const override { return "the bound by guards"; }
  Forecast forecast() override;
  double advance(const Turn& turn) override;
  [[nodiscard]] double bytes() const override { return 0; }

 private:
  Task task_;
  bool tried_ = false;
};

}  // namespace dnfcount::dnf
