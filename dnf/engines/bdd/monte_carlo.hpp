#pragma once

#include "dnf/engines/bdd/bdd_trials.hpp"
#include "dnf/engines/engine.hpp"

namespace dnfcount::dnf {

/// Evaluates a function on random assignments.
class MonteCarlo final : public Engine {
 public:
  MonteCarlo(std::shared_ptr<VariableOrdering> ordering, Query& query, core::Random random)
      : ordering_(std::move(ordering)), query_(query), random_(random) {}

  [[nodiscard]] std::string_view name() const override { return "plain trials"; }
  Forecast forecast() override;
  double advance(const Turn& turn) override;
  [[nodiscard]] double bytes() const override { return trials_ ? trials_->bytes() : 0; }

 private:
  std::shared_ptr<VariableOrdering> ordering_;
  Query& query_;
  core::Random random_;
  std::optional<BddTrials> trials_;
  std::optional<SequentialEstimator> estimator_;
};

}  // namespace dnfcount::dnf
