#pragma once

#include "dnf/engines/samples/rejection.hpp"
#include "dnf/engines/sampling/block_memory.hpp"
#include "dnf/engines/sampling/scan_plan.hpp"

namespace dnfcount::dnf {

/// Draws models of flat cubes, in at most as many trials for each as there are cubes.
class CubeModels final : public Contender {
 public:
  /// `cubes` gives a formula of about that `size`, which must outlive this.
  CubeModels(std::function<const FlatFormula&()> cubes, double size, Urn& urn, const Resources& resources,
             core::Random random)
      : cubes_(std::move(cubes)),
        size_(size),
        urn_(urn),
        resources_(resources),
        rejection_(urn, resources, random) {}

  [[nodiscard]] std::string_view name() const override { return "sampling"; }
  Outlook outlook() override;
  double advance(const Turn& turn) override;
  [[nodiscard]] double bytes() const override { return 0; }

 private:
  /// A trial: where its cube is in the lineup, and its number in the block.
  using Ticket = std::pair<std::uint32_t, std::uint32_t>;

  void start();
  std::vector<Ticket> assign_lanes(core::Random random, std::vector<Run>& runs) const;
  std::vector<World> run_block(core::Random random, BlockMemory& memory, std::uint64_t most,
                               SampleWork& work) const;

  std::function<const FlatFormula&()> cubes_;
  double size_;
  Urn& urn_;
  const Resources& resources_;
  Rejection rejection_;
  const FlatFormula* formula_ = nullptr;
  std::unique_ptr<Masses> masses_;
  std::unique_ptr<ScanPlan> plan_;
  std::uint32_t first_test_ = 1;
  bool direct_ = true;
  double block_price_ = 0;
  std::vector<BlockMemory> workers_;
};

}  // namespace dnfcount::dnf
