#pragma once

#include "dnf/engines/contender.hpp"
#include "dnf/engines/diagram/builder.hpp"
#include "dnf/engines/diagram/diagram.hpp"
#include "dnf/engines/diagram/layout.hpp"
#include "dnf/engines/inquiry.hpp"
#include "dnf/engines/pace.hpp"

namespace dnfcount::dnf {

/// Builds a function's whole diagram in one layout, which gives its exact probability.
class ExactDiagram final : public Contender {
 public:
  ExactDiagram(std::shared_ptr<LazyLayout> layout, Inquiry& inquiry)
      : layout_(std::move(layout)),
        inquiry_(inquiry),
        name_(core::text("the diagram in ", layout_->name())) {}

  [[nodiscard]] std::string_view name() const override { return name_; }
  Outlook outlook() override;
  double advance(const Turn& turn) override;
  [[nodiscard]] double bytes() const override;

 private:
  double build(double budget);

  std::shared_ptr<LazyLayout> layout_;
  Inquiry& inquiry_;
  std::string name_;
  std::optional<Builder> builder_;
  std::optional<Diagram> diagram_;
  Pace pace_;
};

}  // namespace dnfcount::dnf
