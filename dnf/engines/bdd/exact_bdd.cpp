// An exact count from a decision diagram. Each path of the diagram to "true" is a cube, and no two of them
// overlap, so the probability is a sum that one pass over the nodes computes. The diagram may be
// exponentially large, and nothing tells beforehand, so it is built in turns, and its pace so far is the only
// forecast.

#include "dnf/engines/bdd/exact_bdd.hpp"

#include "dnf/engines/costs.hpp"

namespace dnfcount::dnf {

double ExactBdd::bytes() const {
  return (builder_ ? builder_->bytes() : 0) + (diagram_ ? diagram_->bytes() : 0);
}

Forecast ExactBdd::forecast() {
  if (!ordering_->get()) return {};
  if (diagram_)
    return {.finish = diagram_->exact_probability_work(), .step = diagram_->exact_probability_work()};
  return {.extrapolated = rate_.steadily(), .step = cost::kLeastTurn};
}

double ExactBdd::advance(const Turn& turn) {
  const bool waited = diagram_.has_value();
  double work = waited ? 0 : build(turn.budget);
  // Long fractions can cost far more than the diagram did, and then wait for a turn of their own.
  if (diagram_ && (waited || diagram_->fraction_is_cheap())) {
    work += diagram_->exact_probability_work();
    if (query_.trace != nullptr) *query_.trace = diagram_->trace(query_.resources.limits, query_.watch());
    query_.bounds.know(diagram_->exact_probability(query_.resources.limits, query_.watch()));
  }
  return work;
}

double ExactBdd::build(double budget) {
  const Limits& limits = query_.resources.limits;
  const OrderedGates& ordering = ordering_->get().value();
  if (!builder_) builder_.emplace(*ordering.prepared, ordering.order, query_.watch()).start(Side::lower, 0);
  const BddManager& manager = builder_->manager();
  const double before = manager.work();
  const std::optional<BddBound> built =
      builder_->run(before + budget, WeightedBdd::kManagerShare * limits.memory);
  const double work = manager.work() - before;
  rate_.record(manager.work(), builder_->progress());
  if (!built && manager.full()) Limits::refuse_memory("a diagram");
  if (!built) return work;
  diagram_.emplace(manager, built->bdd, ordering.order, ordering.prepared->distribution(), query_.watch());
  builder_.reset();
  limits.say("diagram: exact, with ", diagram_->nodes().size(), " nodes in ", ordering_->name());
  query_.bounds.prove(core::widened({diagram_->probability(), diagram_->probability()}, kWideRounding));
  return work + diagram_->work();
}

}  // namespace dnfcount::dnf
