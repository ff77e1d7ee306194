#pragma once

#include "dnf/engines/diagram/builder.hpp"
#include "dnf/engines/diagram/layout.hpp"
#include "dnf/engines/importance/gradient.hpp"
#include "dnf/engines/importance/study.hpp"

namespace dnfcount::dnf {

/// Bounds all slopes at once and for certain, between ever closer diagrams.
class Enclosure final : public Contender {
 public:
  Enclosure(std::shared_ptr<LazyLayout> layout, Study& study) : layout_(std::move(layout)), study_(study) {}

  [[nodiscard]] std::string_view name() const override { return "diagram"; }
  Outlook outlook() override;
  double advance(const Turn& turn) override;
  [[nodiscard]] double bytes() const override { return builder_ ? builder_->bytes() : 0; }

 private:
  void end_round(const Gradient& lower, const Gradient& upper);

  std::shared_ptr<LazyLayout> layout_;
  Study& study_;
  std::optional<Builder> builder_;
  double tolerance_ = 0;
  bool ended_ = false;
  std::optional<Gradient> lower_;  // of the round under way
};

}  // namespace dnfcount::dnf
