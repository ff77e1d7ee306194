#pragma once

#include "dnf/engines/bdd/builder.hpp"
#include "dnf/engines/bdd/ordering.hpp"
#include "dnf/engines/bdd/weighted_bdd.hpp"
#include "dnf/engines/engine.hpp"
#include "dnf/engines/progress_rate.hpp"
#include "dnf/engines/query.hpp"

namespace dnfcount::dnf {

/// Builds a function's whole diagram in one layout, which gives its exact probability.
class ExactBdd final : public Engine {
 public:
  ExactBdd(std::shared_ptr<VariableOrdering> ordering, Query& query)
      : ordering_(std::move(ordering)),
        query_(query),
        name_(core::text("the diagram in ", ordering_->name())) {}

  [[nodiscard]] std::string_view name() const override { return name_; }
  Forecast forecast() override;
  double advance(const Turn& turn) override;
  [[nodiscard]] double bytes() const override;

 private:
  double build(double budget);

  std::shared_ptr<VariableOrdering> ordering_;
  Query& query_;
  std::string name_;
  std::optional<BddBuilder> builder_;
  std::optional<WeightedBdd> diagram_;
  ProgressRate rate_;
};

}  // namespace dnfcount::dnf
