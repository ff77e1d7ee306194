#pragma once

#include "dnf/engines/rejection.hpp"
#include "dnf/engines/sampling/block_memory.hpp"
#include "dnf/engines/sampling/scan_plan.hpp"
#include "dnf/formula/formula.hpp"

namespace dnfcount::dnf {

/// Draws models of flat cubes, in at most as many trials for each as there are cubes.
class KarpLubySampler final : public Engine {
 public:
  /// `formula` must outlive this. Gates are multiplied out.
  KarpLubySampler(const Formula& formula, SampleRequest& samples, const Resources& resources,
                  core::Random random)
      : source_(formula),
        size_((formula.is_flat() ? 1 : 4) * formula.dnf_size()),
        samples_(samples),
        resources_(resources),
        rejection_(samples, resources, random) {}

  [[nodiscard]] std::string_view name() const override { return "sampling"; }
  Forecast forecast() override;
  double advance(const Turn& turn) override;
  [[nodiscard]] double bytes() const override { return 0; }

 private:
  /// A trial: where its cube is in the lineup, and its number in the block.
  using Ticket = std::pair<std::uint32_t, std::uint32_t>;

  void start();
  std::vector<Ticket> assign_lanes(core::Random random, std::vector<Run>& runs) const;
  std::vector<Assignment> run_block(core::Random random, BlockMemory& memory, std::uint64_t most,
                                    SampleWork& work) const;

  const Formula& source_;
  double size_;
  SampleRequest& samples_;
  const Resources& resources_;
  Rejection rejection_;
  const Dnf* formula_ = nullptr;
  std::unique_ptr<CubeWeights> cube_weights_;
  std::unique_ptr<ScanPlan> plan_;
  std::uint32_t first_test_ = 1;
  bool direct_ = true;
  double block_cost_ = 0;
  std::vector<BlockMemory> workers_;
};

}  // namespace dnfcount::dnf
