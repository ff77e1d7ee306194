#pragma once

#include "dnf/engines/bdd/bdd_trials.hpp"
#include "dnf/engines/bdd/refinement.hpp"
#include "dnf/engines/rejection.hpp"

namespace dnfcount::dnf {

/// Draws models from ever closer upper diagrams of a layout.
class BddSampler final : public Engine {
 public:
  BddSampler(std::shared_ptr<VariableOrdering> ordering, SampleRequest& samples, const Resources& resources,
             core::Random random)
      : ordering_(std::move(ordering)),
        samples_(samples),
        resources_(resources),
        rejection_(samples, resources, random) {}

  [[nodiscard]] std::string_view name() const override { return "diagram"; }
  Forecast forecast() override;
  double advance(const Turn& turn) override;
  [[nodiscard]] double bytes() const override {
    return (refinement_ ? refinement_->bytes() : 0) + (trials_ ? trials_->bytes() : 0);
  }

 private:
  void use_upper_bound();
  double refine(double budget);
  double draw(double budget);

  std::shared_ptr<VariableOrdering> ordering_;
  SampleRequest& samples_;
  const Resources& resources_;
  Rejection rejection_;
  std::unique_ptr<BddRefinement> refinement_;
  std::unique_ptr<BddTrials> trials_;
  double block_cost_ = 0;
  double drawing_work_ = 0;
};

}  // namespace dnfcount::dnf
