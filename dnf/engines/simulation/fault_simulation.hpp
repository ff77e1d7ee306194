#pragma once

#include "dnf/engines/derivative_bounds.hpp"
#include "dnf/engines/engine.hpp"
#include "dnf/engines/rates.hpp"
#include "dnf/engines/simulation/fault_simulator.hpp"

namespace dnfcount::dnf {

/// Estimates the slopes of gates from plain assignments, at a cost that grows with 1 / their probability.
class FaultSimulation final : public Engine {
 public:
  /// `cone` is the study's core, and must outlive this.
  FaultSimulation(const WeightedCircuit& cone, DerivativeBounds& estimates, core::Random random);

  [[nodiscard]] std::string_view name() const override { return "fault simulation"; }
  Forecast forecast() override;
  double advance(const Turn& turn) override;
  [[nodiscard]] double bytes() const override { return circuit_.bytes(); }

 private:
  void plan_round();
  double draw(std::span<const Variable> variables, std::uint64_t blocks,
              std::vector<FaultSimulator::Pivots>& found);

  DerivativeBounds& estimates_;
  core::Random random_;
  FaultSimulator circuit_;
  std::vector<RateHistory> histories_;  // by literal
  std::vector<double> costs_;           // of flipping each variable in a block
  double drawn_ = 0;                    // blocks in the last round
  std::uint64_t rounds_ = 0;
  // Of the last plan: the work that it expects to need in all, that of one block, and the open variables.
  double forecast_ = 0;
  double block_cost_ = 0;
  double needed_blocks_ = 1;
  std::size_t planned_for_ = 0;
};

}  // namespace dnfcount::dnf
