// The values of targets. Equal outputs are counted once. If there are several, all are first tried exactly in
// one BDD manager, where they share their work, each under a budget. What is left is hard, and each gets a
// Counter of its own. So the easy targets never wait for a hard one, and a limit that one hits does not cost
// the others their results.

#include <map>

#include "dnf/engines/bdd/shared_bdd.hpp"
#include "dnf/engines/costs.hpp"
#include "dnf/engines/transform/cone.hpp"
#include "dnf/formula/compile.hpp"
#include "dnf/solve/count_job.hpp"
#include "dnf/solve/recursive_conditioning.hpp"

namespace dnfcount::dnf {

namespace {

using core::Wide;

/// Fills in the outcomes of the outputs that it solves, and returns their number.
double solve_together(const WeightedCircuit& all, std::span<Outcome> outcomes, const Request& request) {
  core::Watch& watch = request.watch();
  SharedBdd bdds(all, request.limits.memory, watch);
  const auto outputs = static_cast<double>(outcomes.size());
  const double for_gates = cost::kSharedInput * all.size();
  const double total = for_gates + cost::kSharedOutput * outputs;
  double solved = 0;
  for (std::size_t i = 0; i < outcomes.size(); ++i, watch.poll()) {
    // The first outputs build the gates that the later ones use, so each may use half of all that is left.
    const double budget = std::clamp((total - bdds.work()) / 2, cost::kSharedOutput / 8,
                                     cost::kMostForSharedOutput + for_gates);
    if (const std::optional<Wide> value = bdds.solve(all.outputs[i], budget)) {
      outcomes[i].bounds.know({*value});
      watch.set_progress(++solved / outputs);
    }
  }
  request.limits.say("one manager of BDDs solves ", solved, " of ", outputs, " different targets");
  return solved;
}

/// `outputs` are different literals of `gates`, each with its entry in `deltas` and `outcomes`.
void count_outputs(const WeightedCircuit& gates, Cube outputs, std::span<const double> deltas,
                   std::span<Outcome> outcomes, const Request& request) {
  core::Watch& watch = request.watch();
  ConeExtractor extractor(gates.circuit, gates.distribution, watch);
  double solved = 0;
  try {
    if (outputs.size() > 1 && request.strategy.exact_bdds) {
      const WeightedCircuit all = with_small_loops_unrolled(
          for_engines(extractor.simplified(outputs), request.limits.memory, watch), watch);
      if (!all.circuit.has_loops()) solved = solve_together(all, outcomes, request);
    }
  } catch (const core::LimitError&) {
    // The outputs that are past the limit will be refused on their own.
  }
  std::vector<CountJob> jobs;
  for (std::size_t i = 0; i < outputs.size(); ++i) {
    if (outcomes[i].bounds.settled) continue;
    jobs.emplace_back(
        [&, i](Request&) {
          watch.poll();
          return Formula(extractor.plain(outputs.subspan(i, 1)), watch);
        },
        outputs.size() == 1 ? request : request.fork(i), DeltaBudget(deltas[i]));
  }
  const core::Watch::Step step(watch, solved / static_cast<double>(outputs.size()), 1);
  CountJob::run_all(jobs);
  auto job = jobs.begin();
  for (Outcome& outcome : outcomes) {
    if (!outcome.bounds.settled) outcome = std::move(job++->outcome());
  }
}

bool is_one_term(const Target& target) {
  return target.terms.size() == 1 && !target.terms[0].factor.is_zero();
}

/// The sum of a target's terms over its scale. A sum of terms that are each within a factor is within it.
Outcome sum_of_terms(const Target& target, std::span<const Outcome* const> terms) {
  if (is_one_term(target)) return *terms[0];
  const Wide scale = target.scale();
  Outcome sum;
  core::Interval proven;
  core::Interval interval;
  bool exact = true;
  bool settled = true;
  for (std::size_t i = 0; i < terms.size(); ++i) {
    if (target.terms[i].factor.is_zero()) continue;
    const Wide weight = target.terms[i].factor / scale;
    const Bounds& term = terms[i]->bounds;
    proven = {proven.lower + weight * term.proven.lower, proven.upper + weight * term.proven.upper};
    interval = {interval.lower + weight * term.interval.lower, interval.upper + weight * term.interval.upper};
    exact = exact && term.exact;
    settled = settled && term.settled;
    sum.bounds.credit(term);
    if (!sum.refusal) sum.refusal = terms[i]->refusal;
  }
  if (exact) {
    sum.bounds.know({proven.lower});
  } else {
    sum.bounds.derive(proven, interval, settled);
  }
  return sum;
}

}  // namespace

// A lone output is compiled by itself, so that its cubes can stay packed.
Outcome count(const Instance& instance, Literal output, const Request& request, double delta) {
  if (const std::optional<Wide> value =
          request.strategy.conditioning ? solve_by_conditioning(instance, output) : std::nullopt) {
    request.limits.say(
        "conditioning on its shared variables solves the small formula, so the count is exact");
    Outcome outcome;
    outcome.bounds.know({*value});
    return outcome;
  }
  CountJob job(
      [&](Request&) {
        return compile(instance, {&output, 1}, request.watch());
      },
      request, DeltaBudget(delta));
  CountJob::run_all({&job, 1});
  return std::move(job.outcome());
}

std::vector<Outcome> count(const Instance& instance, std::span<const Target> targets, const Request& request,
                           double delta) {
  core::Watch& watch = request.watch();
  if (targets.size() == 1 && is_one_term(targets[0]))
    return {count(instance, targets[0].terms[0].literal, request, delta)};

  std::vector<Literal> literals;
  for (const Target& target : targets) {
    for (const Target::Term& term : target.terms) literals.push_back(term.literal);
  }
  std::vector<std::size_t> places(literals.size());  // of each term's outcome
  std::vector<Outcome> different(1);
  try {
    const WeightedCircuit gates = compile_outputs(instance, literals, watch);
    std::map<Literal, std::size_t> known;
    std::vector<Literal> outputs;
    std::vector<double> deltas;
    std::size_t next = 0;
    for (const Target& target : targets) {
      for (const std::size_t end = next + target.terms.size(); next < end; ++next) {
        const std::size_t place = places[next] =
            known.emplace(gates.outputs[next], outputs.size()).first->second;
        if (place == outputs.size()) {
          outputs.push_back(gates.outputs[next]);
          deltas.push_back(delta);
        }
        // The intervals of a target's terms all have to hold.
        deltas[place] = std::min(deltas[place], delta / static_cast<double>(target.terms.size()));
      }
    }
    different.resize(outputs.size());
    if (!outputs.empty()) count_outputs(gates, outputs, deltas, different, request);
  } catch (const core::Stopped&) {
    // The targets that were not reached stay unknown.
  }

  std::vector<Outcome> outcomes;
  auto place = places.begin();
  for (const Target& target : targets) {
    std::vector<const Outcome*> terms;
    while (terms.size() < target.terms.size()) terms.push_back(&different[*place++]);
    outcomes.push_back(sum_of_terms(target, terms));
  }
  return outcomes;
}

}  // namespace dnfcount::dnf
