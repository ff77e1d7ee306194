#include "dnf/solve/importance/core_ranking.hpp"

#include "dnf/engines/bdd/ordering.hpp"
#include "dnf/engines/costs.hpp"
#include "dnf/engines/derivative_bounds.hpp"
#include "dnf/engines/factories.hpp"
#include "dnf/solve/counter.hpp"
#include "dnf/solve/importance/conditioning.hpp"

namespace dnfcount::dnf {

// The first turn of trials on cubes also finds the values, so it is taken even if every interval is narrow.
bool CoreRanking::is_done() const {
  return solution() != nullptr || (estimates_->open().empty() && (estimates_->source() || !core_.is_flat()));
}

const KnownCores::Solution* CoreRanking::solution() const {
  if (!known_->solution && exact_->gradient())
    known_->solution = {*exact_->gradient(), exact_->probability()};
  return known_->solution ? &*known_->solution : nullptr;
}

double CoreRanking::try_exactly(double budget) {
  if (!request_.strategy.proves() || exact_is_out_ || solution() != nullptr) return 0;
  if (known_ != &unshared_ && request_.strategy.estimates() && budget <= known_->tried) return 0;
  try {
    const double work = exact_->advance({budget, false});
    known_->tried = std::max(known_->tried, budget);
    return work;
  } catch (const core::LimitError&) {
    if (!request_.strategy.estimates()) throw;
    exact_is_out_ = true;
    drop(exact_.get());
    return 0;
  }
}

DerivativeBounds& CoreRanking::start_estimates(std::vector<Sensitivity> sensitivities, double epsilon,
                                               DeltaBudget delta) {
  estimates_ = std::make_unique<DerivativeBounds>(core_.distribution(), std::move(sensitivities), epsilon,
                                                  resources_, std::move(delta));
  return *estimates_;
}

double CoreRanking::count(double width, double share, double most_work) {
  core::Watch& watch = request_.watch();
  Request request = request_.fork(++counts_);
  request.epsilon = std::expm1(0.49 * width);
  request.most_work = most_work;
  request.prefers_exact = core_.is_flat();  // on gates, that would repeat the try for an exact gradient
  request.limits.memory = resources_.limits.memory;
  watch.begin("counting");
  auto counter = std::make_unique<Counter>(core_, request, estimates_->delta().split(kRoundShare));
  try {
    counter->run(watch.deadline_for(share));
  } catch (const core::Stopped&) {
    // Its bounds are taken in first.
  }
  const Bounds found = counter->bounds();
  const double work = (core_.is_flat() ? cost::kCopyItem : cost::kFixItem) * core_.size() + counter->work();
  counter.reset();
  Bounds& known = estimates_->bounds();
  if (Tolerance{0}.width(found.interval) <= Tolerance{0}.width(known.interval)) known.guess = found.guess;
  known.credit(found);
  known.derive(found.proven, found.interval, false);
  if (counts_ == 1) count_work_ = work;
  watch.poll();
  watch.begin("ranking");
  // An exact count shows that the exact gradient is within reach.
  return work + (found.exact
                     ? try_exactly(decomposition_work(core_) + std::max(3 * work, cost::kFirstExactGradient))
                     : 0);
}

void CoreRanking::add_engines() {
  if (solution() != nullptr) return;
  const Request request = request_.fork(0);
  if (request.strategy.proves() && !exact_is_out_) add(exact_);
  if (core_.is_flat() || (request.strategy.sampling && core_.has_dnf(resources_.limits.memory)))
    add(make_pivot_trials(core_, *estimates_, request.random.fork(0)));
  if (core_.is_flat()) return;
  if (request.strategy.search) add(make_bucket_derivatives(core_, *estimates_));
  add(make_fault_simulation(core_.gates(), *estimates_, request.random.fork(1)));
  add(std::make_unique<Conditioning>(core_, *estimates_, request.fork(2), count_work_));
  const Orderings orderings = orderings_of(core_, resources_);
  for (const std::shared_ptr<VariableOrdering>& ordering :
       std::span(orderings.for_bdds).first(orderings.for_bounds)) {
    add(ordering);
    add(make_bdd_derivatives(ordering, *estimates_));
  }
  estimates_->review();  // trials on cubes start with one
}

bool CoreRanking::adopt_exact() {
  constexpr double kRounding = 0x1p-39;  // see differentiate
  if (solution() == nullptr || std::exchange(adopted_, true)) return false;
  const Gradient* gradient = &solution()->gradient;
  estimates_->bounds().exact = solution()->probability;
  estimates_->bounds().guess = gradient->probability[0];
  estimates_->bounds().prove(core::around(gradient->probability[0], kWideRounding));
  for (Variable variable = 0; variable < gradient->derivatives.size(); ++variable) {
    const core::Signed& value = gradient->derivatives[variable].birnbaum;
    const core::Interval size = core::around(value.magnitude(), kRounding);
    estimates_->narrow_birnbaum(
        variable, core::SignedRange{size.lower, size.upper} * core::Signed(core::Wide(1), value.negative()));
    estimates_->guess_birnbaum(variable, value);
  }
  return true;
}

}  // namespace dnfcount::dnf
