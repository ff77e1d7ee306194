#include "dnf/engines/exact/search_contender.hpp"

#include "dnf/engines/prices.hpp"

namespace dnfcount::dnf {

Outlook SearchContender::outlook() {
  // A core does not fall apart, so nothing is learnt before a few rounds of branching.
  constexpr double kFirstRounds = 4;
  const double round = formula_.size() * (price::sort_item(static_cast<double>(formula_.cubes().size())) +
                                          price::kComponentsItem + price::kFactorsItem + price::kBranchItem);
  if (!search_) return {.step = kFirstRounds * round};
  return {.hope = std::min(pace_.steadily(), pace_.gathering_speed()), .step = round};
}

double SearchContender::advance(const Turn& turn) {
  const Allowance& allowance = inquiry_.resources.allowance;
  if (!search_) {
    // A step holds the formula, a sorted copy and both branches.
    allowance.require_memory(4 * sizeof(Literal) * formula_.size(), name());
    core::Pacer pacer(inquiry_.watch());
    search_.emplace(formula_, inquiry_.watch(), inquiry_.trace != nullptr);
    search_->start(Subformula::of(formula_.cubes(), pacer));
  }
  const double before = search_->work();
  const double memory = allowance.memory - 3 * sizeof(Literal) * formula_.size();
  if (std::optional<Chance> value = search_->run(before + turn.budget, memory)) {
    if (inquiry_.trace != nullptr) *inquiry_.trace = search_->take_trace();
    inquiry_.evidence.know("exact", std::move(*value));
  } else if (search_->bytes() > memory) {
    Allowance::refuse_memory(name());
  }
  pace_.record(search_->work(), search_->progress());
  return search_->work() - before;
}

}  // namespace dnfcount::dnf
