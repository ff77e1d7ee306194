// Exact importance is an exact count that keeps its steps. The same engines race on each core as for a count,
// the winner leaves its trace, and two passes over that give the derivative by every variable. Bucket
// elimination has a backward pass of its own. So it costs little more than the count.

#include "dnf/solve/importance/exact_gradient.hpp"

#include "dnf/engines/costs.hpp"
#include "dnf/engines/search/search.hpp"

namespace dnfcount::dnf {

ExactGradient::Race::Race(const Formula& core, const Request& request, double roundings)
    : resources{request.context, request.limits},
      scheduler(resources, core.size()),
      portfolio(core, request.strategy, resources, request.epsilon, request.random),
      gradient{roundings} {
  portfolio.query().gradient = &gradient;
  portfolio.add_exact_engines();
  scheduler.add_plan({&portfolio});
}

ExactGradient::ExactGradient(const Formula& formula, Provenance provenance, const Request& request,
                             const Limits& limits)
    : formula_(formula), provenance_(std::move(provenance)), request_(request), limits_(limits) {
  request_.strategy = {.search = request.strategy.search, .exact_bdds = request.strategy.exact_bdds};
}

Forecast ExactGradient::forecast() {
  const double step = cost::kFirstExactGradient + (parts_ ? 0 : decomposition_work(formula_));
  return {.step = step,
          .priority = work_ + step < cost::kCheapExactGradient ? Priority::high : Priority::medium};
}

double ExactGradient::advance(const Turn& turn) {
  const double before = work_;
  request_.limits.memory = limits_.memory;
  try {
    if (!parts_) {
      parts_ = decompose(formula_, Purpose::exact_gradient, request_);
      work_ += decomposition_work(formula_);
    }
    while (gradients_.size() < parts_->cores.size()) {
      if (work_ - before > turn.budget) return work_ - before;
      solve_next_core();
    }
  } catch (const core::LimitError&) {
    race_.reset();
    throw;
  }
  core::Pacer pacer(request_.watch());
  gradient_ = chain_rule(*parts_, gradients_, pacer);
  gradient_->derivatives.resize(parts_->modules->leaves());
  return work_ - before;
}

/// Takes one turn on it. A small one first gets the search alone, since there may be very many.
void ExactGradient::solve_next_core() {
  constexpr double kSmallCore = 1024;
  const Formula& core = parts_.value().cores[gradients_.size()];
  core::Watch& watch = request_.watch();
  if (!race_ && core.is_flat() && core.size() <= kSmallCore) {
    Search search(core.distribution(), watch, true);
    core::Pacer pacer(watch);
    search.start(Subformula::of(core.dnf(watch).cubes(), pacer));
    std::optional<Probability> value = search.run(cost::kQuickSearchItem * core.size(), HUGE_VAL);
    work_ += search.work();
    if (value) return finish_core(std::move(*value), {0, search.take_trace()});
  }
  if (!race_) race_ = std::make_unique<Race>(core, request_, next_provenance().roundings);
  Scheduler& scheduler = race_->scheduler;
  const double before = scheduler.work();
  scheduler.set_memory(limits_.memory);
  scheduler.take_turn();
  work_ += scheduler.work() - before;
  if (std::optional<Probability> value = race_->portfolio.bounds().exact) {
    GradientRequest answer = std::move(race_->gradient);
    race_.reset();
    finish_core(std::move(*value), std::move(answer));
  }
}

Provenance ExactGradient::next_provenance() const {
  return provenance_of(parts_.value(), gradients_.size(), provenance_, request_.watch());
}

void ExactGradient::finish_core(Probability probability, GradientRequest answer) {
  if (!answer.found) {
    work_ += cost::kTraceItem * answer.trace.items();
    answer.found = differentiate(answer.trace, parts_.value().cores[gradients_.size()].distribution(),
                                 next_provenance(), limits_, request_.watch());
  }
  gradients_.push_back(std::move(*answer.found));
  probabilities_.push_back(std::move(probability));
}

}  // namespace dnfcount::dnf
