// Exact importance is an exact count that keeps its steps. The same engines race as for a count, the winner
// leaves its trace, and two passes over that give every variable's effect. So it costs little more than the
// count.

#include "dnf/engines/importance/exact_effects.hpp"

#include "dnf/engines/exact/search.hpp"
#include "dnf/engines/gates/gate_orders.hpp"
#include "dnf/engines/importance/decomposition.hpp"
#include "dnf/engines/planner/field.hpp"
#include "dnf/engines/planner/flat_contest.hpp"
#include "dnf/engines/prices.hpp"
#include "dnf/engines/simplify/simplify.hpp"

namespace dnfcount::dnf {
namespace {

/// A core of up to this size first gets the search alone, for this much work an item. There may be very many.
constexpr double kQuickCoreSize = 1024;
constexpr double kQuickWorkPerItem = 600;

/// One try, under one budget for all its cores.
class ExactTry {
 public:
  ExactTry(const Query& query, const Allowance& allowance, core::Context& context, double& work)
      : query_(query), allowance_(allowance), context_(context), work_(work), until_(work + query.most_work) {
    query_.strategy = {.search = query.strategy.search, .exact_diagrams = query.strategy.exact_diagrams};
    query_.meter = &work;
  }

  ExactEffects solve(const FlatFormula& core) {
    if (core.size() <= kQuickCoreSize) {
      Search search(core, context_.watch(), true);
      core::Pacer pacer(context_.watch());
      search.start(Subformula::of(core.cubes(), pacer));
      const std::optional<Chance> value = search.run(kQuickWorkPerItem * core.size(), HUGE_VAL);
      work_ += search.work();
      if (value) return finish(*value, search.take_trace(), core);
    }
    Field field(query_, core.size(), allowance_, context_);
    FlatContest contest(core, field.resources(), {query_.epsilon}, query_.random);
    contest.enter_exact_engines(query_.strategy, true);
    return race(field, contest, core);
  }

  ExactEffects solve(const NestedFormula& cone) {
    Field field(query_, cone.size(), allowance_, context_);
    Contest contest(field.resources(), {query_.epsilon}, query_.random);
    for (const std::shared_ptr<LazyLayout>& layout : layouts_of(cone, field.resources()))
      contest.enter_exact_diagram(layout);
    return race(field, contest, cone.distribution);
  }

  /// Gives nothing if `body` runs out of the budget.
  template <class Body>
  std::optional<ExactEffects> within_budget(Body body) {
    try {
      return body();
    } catch (const core::LimitError&) {
      if (work_ <= until_) throw;
      return std::nullopt;
    }
  }

 private:
  ExactEffects race(Field& field, Contest& contest, const Distribution& distribution) {
    Trace trace;
    contest.inquiry().trace = &trace;
    field.add_route({&contest});
    query_.most_work = until_ - work_;
    while (!contest.evidence().exact) field.take_turn();
    contest.dismiss_all();
    return finish(contest.evidence().exact.value(), trace, distribution);
  }

  ExactEffects finish(const Chance& value, const Trace& trace, const Distribution& distribution) {
    work_ += price::kTraceItem * trace.items();
    return {value, differentiate(trace, distribution, allowance_, context_.watch())};
  }

  Query query_;
  const Allowance& allowance_;
  core::Context& context_;
  double& work_;
  double until_;
};

}  // namespace

std::optional<ExactEffects> exact_effects(const FlatFormula& formula, const Query& query,
                                          const Allowance& allowance, core::Context& context, double& work) {
  allowance.require_memory(simplification_bytes(formula), "simplifying");
  work += simplification_work(formula);
  ExactTry attempt(query, allowance, context, work);
  return attempt.within_budget([&] {
    std::map<Variable, Effects> cores;
    const auto solve = [&](const FlatFormula& core, Variable module) {
      ExactEffects solved = attempt.solve(core);
      cores.emplace(module, std::move(solved.gradient.effects));
      return std::pair(std::move(solved.chance), solved.gradient.probability[1]);
    };
    const Decomposition tree = decompose(formula, formula.cubes(), solve, context.watch());
    const core::Wide& value = tree.settled.value;
    core::Pacer pacer(context.watch());
    return ExactEffects{tree.settled,
                        {tree.root ? tree.modules.pair(*tree.root) : ChancePair{value, core::Wide(1) - value},
                         carry_to_leaves(tree.modules, tree.root, value, cores, pacer)}};
  });
}

std::optional<ExactEffects> exact_effects(const NestedFormula& cone, const Query& query,
                                          const Allowance& allowance, core::Context& context, double& work) {
  ExactTry attempt(query, allowance, context, work);
  return attempt.within_budget([&] { return attempt.solve(cone); });
}

}  // namespace dnfcount::dnf
