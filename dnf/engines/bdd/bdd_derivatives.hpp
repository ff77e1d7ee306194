#pragma once

#include "dnf/engines/bdd/ordering.hpp"
#include "dnf/engines/bdd/refinement.hpp"
#include "dnf/engines/derivative_bounds.hpp"
#include "dnf/engines/gradient.hpp"

namespace dnfcount::dnf {

/// Bounds all slopes at once and for certain, between ever closer diagrams.
class BddDerivatives final : public Engine {
 public:
  BddDerivatives(std::shared_ptr<VariableOrdering> ordering, DerivativeBounds& estimates)
      : ordering_(std::move(ordering)), estimates_(estimates) {}

  [[nodiscard]] std::string_view name() const override { return "diagram"; }
  Forecast forecast() override;
  double advance(const Turn& turn) override;
  [[nodiscard]] double bytes() const override { return refinement_ ? refinement_->bytes() : 0; }

 private:
  void end_round(const Gradient& lower, const Gradient& upper);

  std::shared_ptr<VariableOrdering> ordering_;
  DerivativeBounds& estimates_;
  std::unique_ptr<BddRefinement> refinement_;
};

}  // namespace dnfcount::dnf
