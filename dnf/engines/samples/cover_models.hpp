#pragma once

#include "dnf/engines/diagram/builder.hpp"
#include "dnf/engines/diagram/gap_trials.hpp"
#include "dnf/engines/samples/rejection.hpp"

namespace dnfcount::dnf {

/// Draws models from ever closer upper diagrams of a layout.
class CoverModels final : public Contender {
 public:
  CoverModels(std::shared_ptr<LazyLayout> layout, Urn& urn, const Resources& resources, core::Random random)
      : layout_(std::move(layout)), urn_(urn), resources_(resources), rejection_(urn, resources, random) {}

  [[nodiscard]] std::string_view name() const override { return "diagram"; }
  Outlook outlook() override;
  double advance(const Turn& turn) override;
  [[nodiscard]] double bytes() const override {
    return (builder_ ? builder_->bytes() : 0) + (trials_ ? trials_->bytes() : 0);
  }

 private:
  void use_cover(Edge cover);
  double refine(double budget);
  double draw(double budget);

  std::shared_ptr<LazyLayout> layout_;
  Urn& urn_;
  const Resources& resources_;
  Rejection rejection_;
  std::unique_ptr<Builder> builder_;
  std::unique_ptr<GapTrials> trials_;
  double tolerance_ = 1.0 / 64;
  bool refining_ = true;
  double block_price_ = 0;
  double drawing_work_ = 0;
};

}  // namespace dnfcount::dnf
