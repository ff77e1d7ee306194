#include "apps/cnfcount/count.hpp"

#include "apps/cnfcount/exact_attempt.hpp"
#include "dnf/api/access.hpp"
#include "dnf/api/counting.hpp"
#include "dnf/api/results.hpp"

namespace dnfcount::cnf {
namespace {

using core::Wide;

void count_into(Result& result, const dnf::Problem& problem, const CnfRequest& request,
                const Runtime& runtime, core::Context& context) {
  const Options& options = request.options;
  const Cnf cnf = (request.complement ? Cnf::of_complement : Cnf::of_clauses)(problem, context.watch());
  const dnf::Allowance allowance = detail::allowance_of(options, runtime);
  Engine* engine = std::find_if(kMethods.begin(), kMethods.end(), [&](const CnfMethod& entry) {
                     return entry.name == request.method;
                   })->engine;
  Supervisor supervisor;
  CountEvidence evidence(cnf.counted);
  // The variables that are in no clause only scale the count.
  const Wide scale(1, problem.counted_variables());
  const auto probability = [&](const Wide& models) { return models.shifted(-std::int64_t{cnf.counted}); };
  const auto probabilities = [&](const core::Interval& models) {
    return core::Interval{probability(models.lower), probability(models.upper)};
  };

  dnf::Estimate estimate = dnf::Estimate::exactly(core::Dyadic());
  try {
    const bool tries_exact = request.method == "auto" && !options.paper && cnf.counted == cnf.variables;
    if (const std::optional<dnf::Chance> exact =
            tries_exact ? attempt_exactly(cnf, allowance, context) : std::nullopt) {
      dnf::Evidence known;
      known.know("exact", *exact);
      return detail::conclude_gates(result, known, scale, {.epsilon = options.epsilon});
    }
    supervisor.run(context.watch(), [&] {
      allowance.require_memory(cnf.solver_bytes(), "the SAT solver");
      auto oracle = std::make_unique<Oracle>(cnf, supervisor, context.watch());
      result.satisfiable = oracle->count(0, 0, 1) == 1;
      if (!*result.satisfiable) return;
      evidence.at_least(Wide(1));
      constexpr double kPrinting = detail::kPrintingSlack;
      estimate =
          cnf.counted == 0
              ? dnf::Estimate::exactly(core::Dyadic(1))
              : engine({cnf, std::max(options.epsilon - kPrinting, kPrinting), options.delta, options.paper,
                        request.bounds, core::Random(options.seed), allowance, context, supervisor, evidence},
                       std::move(oracle));
    });
  } catch (const core::Stopped&) {
    detail::set_stopped(result, probabilities(evidence.interval()), scale);
    return;
  }
  const core::Interval possible{Wide(*result.satisfiable ? 1 : 0), Wide(1, cnf.counted)};
  if (estimate.fraction) {
    detail::set_exact(result, dnf::Chance::of(estimate.fraction->shifted(-std::int64_t{cnf.counted})), scale);
  } else {
    detail::set_estimate(result, probability(possible.clamp(estimate.value)),
                         probabilities(possible.narrowed(estimate.interval)), scale);
  }
  result.complete = true;
  result.epsilon = options.epsilon;
}

/// Hashing counts models of equal weight, and takes clauses alone. All else goes to the engines for gates.
void count_as_gates(Result& result, const dnf::Problem& problem, const CnfRequest& request,
                    const Runtime& runtime, core::Context& context) {
  const bool weighted = !problem.weights.empty();
  const std::uint64_t line = weighted ? problem.weights.entries().front().line : problem.gates.line(0);
  if (request.method != "auto" || request.options.paper) {
    throw core::InputError(core::text("the formula has ", weighted ? "weights" : "gates",
                                      ", which hashing cannot count; use --method auto, without --paper"),
                           line);
  }
  if (problem.shown && problem.shown->size() < problem.variables) {
    throw core::InputError(
        "the formula has both weights and a projection, which cnfcount cannot count; remove one of them",
        line);
  }
  dnf::ProblemNetwork network(problem, context.watch());
  const dnf::Literal top = request.complement ? dnf::negation(network.any_cube()) : network.all_clauses();
  detail::count_node(result, network, top, request.options, runtime, context);
}

}  // namespace

Result count(const Formula& formula, const CnfRequest& request, const Runtime& runtime) {
  return detail::frame_count(formula, request.options, runtime, [&](Result& result, core::Context& context) {
    const dnf::Problem& problem = detail::Access::problem(formula);
    if (!problem.weights.empty() || !problem.gates.empty())
      return count_as_gates(result, problem, request, runtime, context);
    result.method = request.method == "auto" ? "dense" : request.method;
    count_into(result, problem, request, runtime, context);
  });
}

}  // namespace dnfcount::cnf
