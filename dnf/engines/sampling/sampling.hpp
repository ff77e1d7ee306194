#pragma once

#include <memory>

#include "dnf/engines/engine.hpp"
#include "dnf/engines/sampling/trials.hpp"
#include "dnf/engines/sequential_estimator.hpp"

namespace dnfcount::dnf {

/// Bit-sliced Monte Carlo on a flat formula.
class Sampling final : public Engine {
 public:
  /// It takes its epsilon and delta from the inquiry, and not from the task.
  Sampling(const Task& task, Query& query);

  [[nodiscard]] std::string_view name() const override { return name_of(task_.source); }
  Forecast forecast() override;
  double advance(const Turn& turn) override;
  [[nodiscard]] double bytes() const override;

 private:
  double finishing_work();
  bool grouping_is_due();
  double try_grouping();

  Task task_;
  Trials trials_;
  SequentialEstimator estimator_;
  std::unique_ptr<ScanPlan> plan_;
  GroupingCost grouping_;
  bool grouping_tried_ = false;
  bool grouped_ = false;
  double priced_at_ = 0;  // the trials that had been drawn when the plain plan was last tried out
};

}  // namespace dnfcount::dnf
