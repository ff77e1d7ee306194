// Trials between the coarsest diagrams there are, "false" and "true". They are hopeless for a rare event. But
// their cost depends on the probability alone, however tangled the gates are, so they finish where no diagram
// gets started. And their forecast tells the planner how much the diagrams are worth.

#include "dnf/engines/bdd/monte_carlo.hpp"

namespace dnfcount::dnf {

Forecast MonteCarlo::forecast() {
  const std::optional<OrderedGates>& ordering = ordering_->get();
  if (!ordering) return {};
  if (!trials_ || !estimator_)
    return {.step = 2 * BddTrials::block_cost(*ordering, 0), .priority = Priority::medium};
  const double cost = trials_->block_cost();
  const double finish = estimator_->blocks_to_finish() * cost;
  // A forecast that would be refused must not end the run while diagrams may still succeed.
  if (finish > kMostDays * kDay && !query_.watch().timeout()) return {};
  // Without a hit, the forecast is only a lower bound.
  return {.finish = estimator_->pooled().hits > 0 ? finish : HUGE_VAL,
          .step = estimator_->next_pilot_blocks(cost) * cost};
}

double MonteCarlo::advance(const Turn& turn) {
  if (!trials_ || !estimator_) {
    const OrderedGates& ordering = ordering_->get().value();
    const BddManager empty({}, query_.watch());
    const auto constant = [&](Bdd bdd) {
      return WeightedBdd(empty, bdd, ordering.order, ordering.prepared->distribution(), query_.watch());
    };
    trials_.emplace(ordering, constant(kFalseBdd), constant(kTrueBdd), random_, query_.resources);
    estimator_.emplace(Source::diagram, query_, trials_->meaning());
  }
  const double cost = trials_->block_cost();
  return cost *
         estimator_->draw(turn.budget / cost, turn.leading, cost, [&](std::uint64_t blocks, double progress) {
           return trials_.value().draw(blocks, progress);
         });
}

}  // namespace dnfcount::dnf
