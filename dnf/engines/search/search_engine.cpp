#include "dnf/engines/search/search_engine.hpp"

#include "dnf/engines/costs.hpp"

namespace dnfcount::dnf {

Forecast SearchEngine::forecast() {
  // A core does not fall apart, so nothing is learnt before a few rounds of branching.
  constexpr double kFirstRounds = 4;
  const double round = formula_.size() * (cost::sort_item(static_cast<double>(formula_.cubes().size())) +
                                          cost::kComponentsItem + cost::kFactorsItem + cost::kBranchItem);
  if (!search_) return {.step = kFirstRounds * round};
  return {.extrapolated = std::min(rate_.steadily(), rate_.gathering_speed()), .step = round};
}

double SearchEngine::advance(const Turn& turn) {
  const Limits& limits = query_.resources.limits;
  if (!search_) {
    // A step holds the formula, a sorted copy and both branches.
    limits.require_memory(4 * sizeof(Literal) * formula_.size(), name());
    core::Pacer pacer(query_.watch());
    search_.emplace(formula_, query_.watch(), query_.trace != nullptr);
    search_->start(Subformula::of(formula_.cubes(), pacer));
  }
  const double before = search_->work();
  const double memory = limits.memory - 3 * sizeof(Literal) * formula_.size();
  if (std::optional<Probability> value = search_->run(before + turn.budget, memory)) {
    if (query_.trace != nullptr) *query_.trace = search_->take_trace();
    query_.bounds.know(std::move(*value));
  } else if (search_->bytes() > memory) {
    Limits::refuse_memory(name());
  }
  rate_.record(search_->work(), search_->progress());
  return search_->work() - before;
}

}  // namespace dnfcount::dnf
