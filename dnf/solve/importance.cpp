// Importance starts with the variables of probability 0 or 1. Folding them can make a hard formula easy, so
// the other variables are ranked with them folded. Then come the certain ones that can matter. All of them at
// once is cheap if they do not make the formula much harder, and is tried for as long as the other way would
// take at least. The other way is one at a time, with the rest folded.
//
// importance/ranker.cpp ranks one formula.

#include "dnf/engines/costs.hpp"
#include "dnf/engines/transform/fixing.hpp"
#include "dnf/formula/compile.hpp"
#include "dnf/solve/importance/known_cores.hpp"
#include "dnf/solve/importance/ranker.hpp"
#include "dnf/solve/time_sharing.hpp"

namespace dnfcount::dnf {

namespace {

/// Ranks the `wanted` variables with the `fixed` ones folded, if any are given. A stop leaves none of them
/// out.
Ranking rank_with(const Formula& formula, std::span<const Fixed> fixed, const std::vector<bool>& wanted,
                  const Request& request, DeltaBudget delta, const InfluenceSink& sink) {
  try {
    request.watch().poll();
    if (fixed.empty()) return rank_variables(formula, wanted, request, std::move(delta), sink);
    return rank_variables(with_fixed(formula, fixed, request.watch()), wanted, request, std::move(delta),
                          sink);
  } catch (const core::Stopped&) {
    for (Variable variable = 0; variable < wanted.size(); ++variable) {
      if (wanted[variable])
        sink(Influence::unknown(variable, formula.distribution().pair(make_literal(variable))));
    }
    return {};
  }
}

/// Ranks the `certain` variables, which have these `values`. Ranking the others took `work`.
Ranking rank_certain(const Formula& formula, std::vector<Fixed> values, std::span<const Variable> certain,
                     double work, const Request& request, DeltaBudget delta, const InfluenceSink& sink) {
  std::vector<bool> wanted(values.size());
  if (certain.size() > 1) {
    for (const Variable variable : certain) wanted[variable] = true;
    Request together = request.fork(2 * certain.size());  // the earlier streams are for one at a time
    together.most_work = (work + cost::kFixItem * formula.size()) * static_cast<double>(certain.size());
    try {
      return rank_with(formula, {}, wanted, together, delta.split(0.5), sink);
    } catch (const core::LimitError&) {
      request.limits.say("importance: ", certain.size(), " certain events are ranked one at a time");
    }
  }
  const auto rank_one = [&](std::size_t i, const Request& own, DeltaBudget part, const InfluenceSink& out) {
    wanted.assign(values.size(), false);
    wanted[certain[i]] = true;
    std::vector<Fixed> others = values;
    others[certain[i]] = Fixed::free;
    return rank_with(formula, others, wanted, own, std::move(part), out);
  };
  Ranking all{{}, true, true};
  for (const Ranking& one : rank_each(delta.split_equally(certain.size()), request, rank_one,
                                      [&](std::size_t, const Influence& found) { sink(found); }))
    all.add(one);
  return all;
}

Ranking rank_formula(const Formula& formula, const Request& request, DeltaBudget delta,
                     const InfluenceSink& sink) {
  core::Watch& watch = request.watch();
  const std::vector<Fixed> values = certain_values(formula.distribution());
  const bool has_certain =
      std::any_of(values.begin(), values.end(), [](Fixed value) { return value != Fixed::free; });
  // Trials on cubes gain nothing by folding.
  if (!has_certain || (formula.is_flat() && !request.strategy.proves()))
    return rank_with(formula, {}, used_variables(formula, watch), request, std::move(delta), sink);

  const Formula pruned = with_fixed(formula, firm_values(formula, watch), watch);
  const Formula folded = with_fixed(pruned, values, watch);
  const std::vector<bool> uncertain = used_variables(folded, watch);
  const std::vector<bool> used = used_variables(pruned, watch);
  std::vector<Variable> certain;
  for (Variable variable = 0; variable < values.size(); ++variable) {
    if (values[variable] != Fixed::free && used[variable]) certain.push_back(variable);
  }
  double work = 0;
  const auto rank = [&](std::size_t job, const Request& own, DeltaBudget part, const InfluenceSink& out) {
    if (job == 1) return rank_certain(pruned, values, certain, work, own, std::move(part), out);
    Ranking ranking = rank_with(folded, {}, uncertain, own, std::move(part), out);
    work = ranking.work;
    return ranking;
  };
  std::vector<Ranking> rankings = rank_each(delta.split_equally(certain.empty() ? 1 : 2), request, rank,
                                            [&](std::size_t, const Influence& found) { sink(found); });
  if (!certain.empty()) rankings[0].add(rankings[1]);
  return std::move(rankings[0]);
}

}  // namespace

void Ranking::add(const Ranking& more) {
  complete = complete && more.complete;
  exact = exact && more.exact;
  if (more.source) source = more.source;
}

Ranking importance(const Instance& instance, const Target& target, const Request& request, DeltaBudget delta,
                   const InfluenceSink& sink) {
  try {
    request.watch().poll();
    const CompiledTarget compiled = compile_target(instance, target, true, request.watch());
    return rank_formula(compiled.formula, request, std::move(delta), [&](Influence found) {
      found.variable = compiled.origins[found.variable];
      if (found.variable < instance.variables) sink(found);
    });
  } catch (const core::Stopped&) {
    return {};
  }
}

// A ranking cannot be paused. Most are quick, so each may have a few times an equal part of the time. If that
// is less than all of it, the ranking keeps half of its delta for a second try, which has all the time that
// is then left. The second result replaces the first if it is complete, or had longer.
std::vector<Ranking> rank_each(
    std::vector<DeltaBudget> budgets, const Request& request,
    const std::function<Ranking(std::size_t, const Request&, DeltaBudget, const InfluenceSink&)>& rank,
    const std::function<void(std::size_t, const Influence&)>& sink) {
  constexpr double kTimeWeight = 4;
  constexpr double kKnownMemoryShare = 1.0 / 16;
  core::Watch& watch = request.watch();
  KnownCores known_cores(kKnownMemoryShare * request.limits.memory);
  const auto fork = [&](std::uint64_t stream) {
    Request own = request.fork(stream);
    if (own.known_cores == nullptr && budgets.size() > 1) own.known_cores = &known_cores;
    own.limits.memory -= known_cores.bytes();
    return own;
  };
  std::vector<Ranking> rankings(budgets.size());
  std::vector<std::optional<double>> first_took(budgets.size());
  share_time(budgets.size(), kTimeWeight, watch, [&](std::size_t job, double until) {
    const double start = watch.seconds();
    if (!first_took[job]) {
      const bool has_part = until < watch.deadline_for(1);
      const core::Watch::Step step(watch, 0, 1, until);
      rankings[job] = rank(job, fork(2 * job), budgets[job].split(has_part ? 0.5 : 1),
                           [&](const Influence& found) { sink(job, found); });
      first_took[job] = watch.seconds() - start;
      return rankings[job].complete || rankings[job].outcome.refusal || !has_part;
    }
    std::vector<Influence> influences;
    Ranking again = rank(job, fork(2 * job + 1), std::move(budgets[job]),
                         [&](const Influence& found) { influences.push_back(found); });
    if (again.complete || (!influences.empty() && watch.seconds() - start > first_took[job])) {
      rankings[job] = std::move(again);
      for (const Influence& found : influences) sink(job, found);
    }
    return true;
  });
  return rankings;
}

}  // namespace dnfcount::dnf
