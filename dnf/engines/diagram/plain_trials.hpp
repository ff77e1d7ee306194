#pragma once

#include "dnf/engines/contender.hpp"
#include "dnf/engines/diagram/gap_trials.hpp"

namespace dnfcount::dnf {

/// Evaluates a function on random assignments.
class PlainTrials final : public Contender {
 public:
  PlainTrials(std::shared_ptr<LazyLayout> layout, Inquiry& inquiry, core::Random random)
      : layout_(std::move(layout)), inquiry_(inquiry), random_(random) {}

  [[nodiscard]] std::string_view name() const override { return "plain trials"; }
  Outlook outlook() override;
  double advance(const Turn& turn) override;
  [[nodiscard]] double bytes() const override { return trials_ ? trials_->bytes() : 0; }

 private:
  std::shared_ptr<LazyLayout> layout_;
  Inquiry& inquiry_;
  core::Random random_;
  std::optional<GapTrials> trials_;
  std::optional<Stages> stages_;
};

}  // namespace dnfcount::dnf
