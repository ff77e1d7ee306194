#pragma once

#include "dnf/engines/engine.hpp"
#include "dnf/engines/progress_rate.hpp"
#include "dnf/engines/query.hpp"
#include "dnf/engines/search/search.hpp"
#include "dnf/formula/dnf.hpp"

namespace dnfcount::dnf {

/// The exact search, as the planner runs it.
class SearchEngine final : public Engine {
 public:
  SearchEngine(const Dnf& formula, Query& query) : formula_(formula), query_(query) {}

  [[nodiscard]] std::string_view name() const override { return "the exact search"; }
  Forecast forecast() override;
  double advance(const Turn& turn) override;
  [[nodiscard]] double bytes() const override { return search_ ? search_->bytes() : 0; }

 private:
  const Dnf& formula_;
  Query& query_;
  std::optional<Search> search_;
  ProgressRate rate_;
};

}  // namespace dnfcount::dnf
