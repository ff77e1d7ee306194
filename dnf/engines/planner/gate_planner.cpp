// The planner for gates. Diagrams are the only engines that take gates as they are, and their cost has no
// polynomial bound. So gates that multiply out into few cubes go to the flat planner, which has one: at once
// if they are nearly flat, and otherwise after the diagrams have had about as much work as the cubes would
// take. For all other gates, diagrams in several orders contend until one of them ends the run.

#include "dnf/engines/planner/gate_planner.hpp"

#include "core/block.hpp"
#include "dnf/engines/gates/expansion.hpp"
#include "dnf/engines/gates/gate_orders.hpp"
#include "dnf/engines/planner/field.hpp"
#include "dnf/engines/planner/planner.hpp"

namespace dnfcount::dnf {
namespace {

/// Up to this size, an exact result is worth a try of a few milliseconds even where bounds would do.
constexpr double kSmallGates = 5000;
constexpr double kSmallGatesHorizon = 2e7;

/// About what cubes of that `size` take: some passes, and a few trials for each 1 / epsilon^2.
double flat_work(double size, double epsilon) {
  return size * (1000 + 2 / (core::kLanes * epsilon * epsilon));
}

Evidence count_expanded(const NestedFormula& cone, const Query& query, Allowance allowance,
                        core::Context& context) {
  const std::unique_ptr<FlatFormula> flat = expand(cone, context.watch());
  allowance.say(query.method, ": the gates multiply out to ", flat->cubes().size(), " cubes");
  allowance.memory = std::max(allowance.memory - 8 * flat->size(), 0.0);
  return plan_and_count(*flat, query, allowance, context);
}

/// Runs the diagrams until the evidence is settled or, if the `horizon` is finite, they have had their
/// shares.
void run_diagrams(const NestedFormula& cone, double horizon, Field& field, Contest& contest,
                  const Strategy& strategy) {
  const std::vector<std::shared_ptr<LazyLayout>> layouts = layouts_of(cone, field.resources());
  field.add_route({&contest});
  const auto work_within = [&](double limit) {
    while (!contest.evidence().settled && field.take_turn_within(limit)) field.check_goal(contest);
  };
  for (const std::shared_ptr<LazyLayout>& layout : layouts) contest.enter_exact_diagram(layout);
  if (strategy.bounding_diagrams) {
    if (cone.size() <= kSmallGates) work_within(kSmallGatesHorizon);
    contest.enter_plain_trials(layouts[0]);
    // On fault trees they usually end the run well before an exact diagram does.
    for (std::size_t i = 0; i < kBoundingLayouts; ++i)
      contest.enter_bounding_diagrams(layouts[i], Promise::modest);
  }
  if (std::isfinite(horizon)) return work_within(horizon);
  for (; !contest.evidence().settled; field.check_goal(contest)) field.take_turn();
}

}  // namespace

Evidence plan_and_count(const NestedFormula& cone, const Query& query, const Allowance& allowance,
                        core::Context& context) {
  const Strategy& strategy = query.strategy;
  const double expanded = expanded_size(cone, context.watch());
  const bool nearly_flat = is_nearly_flat(cone, expanded);
  const bool expandable = is_expandable(cone, expanded, allowance.memory);
  if (nearly_flat || (expandable && !strategy.proves()))
    return count_expanded(cone, query, allowance, context);
  if (!strategy.proves()) {
    throw core::LimitError(core::text("the method ", query.method,
                                      " takes only flat cubes, and these gates multiply out to too many; use "
                                      "--method auto, diagram or exact"));
  }

  const bool falls_back = expandable && strategy.sampling;
  Query of_diagrams = query;
  of_diagrams.strategy.sampling = false;  // so no memory or time is held back for it
  Field field(of_diagrams, cone.size(), allowance, context);
  Contest contest(field.resources(), {query.epsilon}, query.random.fork(0));
  Evidence& evidence = contest.evidence();
  try {
    run_diagrams(cone, falls_back ? flat_work(expanded, query.epsilon) : HUGE_VAL, field, contest, strategy);
    if (evidence.settled) return std::move(evidence);
    contest.dismiss_all();
    // Trials between the diagrams may have spent some of delta, on an interval that could have ended the run.
    Query rest = query;
    rest.delta = field.resources().delta.left() + field.resources().anytime_delta.left();
    rest.random = query.random.fork(1);
    Evidence flat = count_expanded(cone, rest, allowance, context);
    if (!flat.exact) flat.prove(evidence.proven);
    return flat;
  } catch (const core::Stopped&) {
    return std::move(evidence);
  }
}

}  // namespace dnfcount::dnf
