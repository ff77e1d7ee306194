#pragma once

#include "dnf/engines/contender.hpp"
#include "dnf/engines/importance/flip_circuit.hpp"
#include "dnf/engines/importance/rates.hpp"
#include "dnf/engines/importance/study.hpp"

namespace dnfcount::dnf {

/// Estimates the slopes of gates from plain assignments, at a cost that grows with 1 / their probability.
class FlipTrials final : public Contender {
 public:
  /// `cone` is the study's core, and must outlive this.
  FlipTrials(const NestedFormula& cone, Study& study, core::Random random);

  [[nodiscard]] std::string_view name() const override { return "sampling"; }
  Outlook outlook() override;
  double advance(const Turn& turn) override;
  [[nodiscard]] double bytes() const override { return circuit_.bytes(); }

 private:
  void plan_round();
  double draw(std::span<const Variable> variables, std::uint64_t blocks,
              std::vector<FlipCircuit::Pivots>& found);

  Study& study_;
  core::Random random_;
  FlipCircuit circuit_;
  std::vector<RateHistory> histories_;  // by literal
  std::vector<double> prices_;          // of flipping each variable in a block
  double drawn_ = 0;                    // blocks in the last round
  std::uint64_t rounds_ = 0;
  // Of the last plan: the work that it expects to need in all, that of one block, and the open variables.
  double forecast_ = 0;
  double block_price_ = 0;
  double needed_blocks_ = 1;
  std::size_t planned_for_ = 0;
};

}  // namespace dnfcount::dnf
