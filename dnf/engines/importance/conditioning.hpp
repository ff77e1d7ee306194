#pragma once

#include "dnf/engines/contender.hpp"
#include "dnf/engines/importance/study.hpp"
#include "dnf/engines/planner/query.hpp"
#include "dnf/formula/nested_formula.hpp"

namespace dnfcount::dnf {

/// Closes one variable at a time, by counting the gates with that variable fixed.
class Conditioning final : public Contender {
 public:
  /// `cone` is the study's core, and must outlive this. Counting it took `count_work`.
  Conditioning(const NestedFormula& cone, Study& study, const Query& query, double count_work)
      : cone_(cone), study_(study), query_(query), work_(count_work) {}

  [[nodiscard]] std::string_view name() const override { return "conditioning"; }
  Outlook outlook() override;
  double advance(const Turn& turn) override;
  [[nodiscard]] double bytes() const override { return 0; }

 private:
  const NestedFormula& cone_;
  Study& study_;
  Query query_;
  double work_;  // of all counts so far
  std::uint64_t counts_ = 1;
  std::map<Variable, double> retries_;  // the epsilon for each variable whose count was not close enough
};

}  // namespace dnfcount::dnf
