#pragma once

#include "dnf/engines/contender.hpp"
#include "dnf/engines/exact/search.hpp"
#include "dnf/engines/inquiry.hpp"
#include "dnf/engines/pace.hpp"
#include "dnf/formula/flat_formula.hpp"

namespace dnfcount::dnf {

/// The exact search, as the planner runs it.
class SearchContender final : public Contender {
 public:
  SearchContender(const FlatFormula& formula, Inquiry& inquiry) : formula_(formula), inquiry_(inquiry) {}

  [[nodiscard]] std::string_view name() const override { return "the exact search"; }
  Outlook outlook() override;
  double advance(const Turn& turn) override;
  [[nodiscard]] double bytes() const override { return search_ ? search_->bytes() : 0; }

 private:
  const FlatFormula& formula_;
  Inquiry& inquiry_;
  std::optional<Search> search_;
  Pace pace_;
};

}  // namespace dnfcount::dnf
