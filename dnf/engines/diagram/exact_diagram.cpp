// An exact count from a decision diagram. Each path of the diagram to "true" is a cube, and no two of them
// overlap, so the probability is a sum that one pass over the nodes computes. The diagram may be
// exponentially large, and nothing tells beforehand, so it is built in turns, and its pace so far is the only
// forecast.

#include "dnf/engines/diagram/exact_diagram.hpp"

#include "dnf/engines/prices.hpp"

namespace dnfcount::dnf {

double ExactDiagram::bytes() const {
  return (builder_ ? builder_->bytes() : 0) + (diagram_ ? diagram_->bytes() : 0);
}

Outlook ExactDiagram::outlook() {
  if (!layout_->get()) return {};
  if (diagram_) return {.finish = diagram_->exact_chance_work(), .step = diagram_->exact_chance_work()};
  return {.hope = pace_.steadily(), .step = price::kLeastTurn};
}

double ExactDiagram::advance(const Turn& turn) {
  const bool waited = diagram_.has_value();
  double work = waited ? 0 : build(turn.budget);
  // Long fractions can cost far more than the diagram did, and then wait for a turn of their own.
  if (diagram_ && (waited || diagram_->fraction_is_cheap())) {
    work += diagram_->exact_chance_work();
    if (inquiry_.trace != nullptr)
      *inquiry_.trace = diagram_->trace(inquiry_.resources.allowance, inquiry_.watch());
    inquiry_.evidence.know("exact", diagram_->exact_chance(inquiry_.resources.allowance, inquiry_.watch()));
  }
  return work;
}

double ExactDiagram::build(double budget) {
  const Allowance& allowance = inquiry_.resources.allowance;
  const Layout& layout = layout_->get().value();
  if (!builder_) builder_.emplace(*layout.blueprint, layout.order, inquiry_.watch()).start(Side::lower, 0);
  const Forest& forest = builder_->forest();
  const double before = forest.work();
  const std::optional<Approximation> built =
      builder_->run(before + budget, Diagram::kForestShare * allowance.memory);
  const double work = forest.work() - before;
  pace_.record(forest.work(), builder_->progress());
  if (!built && forest.full()) Allowance::refuse_memory("a diagram");
  if (!built) return work;
  diagram_.emplace(forest, built->edge, layout.order, layout.blueprint->distribution(), inquiry_.watch());
  builder_.reset();
  allowance.say("diagram: exact, with ", diagram_->nodes().size(), " nodes in ", layout_->name());
  inquiry_.evidence.prove(core::widened({diagram_->probability(), diagram_->probability()}, kWideRounding));
  return work + diagram_->work();
}

}  // namespace dnfcount::dnf
