#include "apps/cnfcount/count.hpp"

#include "apps/cnfcount/exact_attempt.hpp"
#include "dnf/api/access.hpp"
#include "dnf/api/call.hpp"
#include "dnf/report/results.hpp"

namespace dnfcount::cnf {
namespace {

using core::Wide;

void count_into(Result& result, const dnf::Instance& instance, const CnfRequest& request,
                detail::Call& call) {
  const Options& options = request.options;
  core::Context& context = call.context();
  const dnf::Request exactly =
      call.request({.method = Method::exact, .memory_limit_mib = options.memory_limit_mib});
  const Cnf cnf = (request.complement ? Cnf::of_complement : Cnf::of_clauses)(instance, context.watch());
  const dnf::Limits& limits = exactly.limits;
  Engine* engine = std::find_if(kMethods.begin(), kMethods.end(), [&](const CnfMethod& entry) {
                     return entry.name == request.method;
                   })->engine;
  Supervisor supervisor;
  CountEvidence evidence(cnf.counted);
  // The variables that are in no clause only scale the count.
  const Wide scale(1, instance.counted_variables());
  const auto probability = [&](const Wide& models) { return models.shifted(-std::int64_t{cnf.counted}); };
  const auto probabilities = [&](const core::Interval& models) {
    return core::Interval{probability(models.lower), probability(models.upper)};
  };

  dnf::Estimate estimate = dnf::Estimate::exactly(core::Dyadic());
  try {
    const bool tries_exact = request.method == "auto" && !options.paper && cnf.counted == cnf.variables;
    if (const std::optional<dnf::Probability> exact =
            tries_exact ? attempt_exactly(cnf, exactly) : std::nullopt) {
      dnf::Bounds known;
      known.know(*exact);
      return detail::conclude(result, known, scale, {.epsilon = options.epsilon});
    }
    supervisor.run(context.watch(), [&] {
      limits.require_memory(cnf.solver_bytes(), "the SAT solver");
      auto oracle = std::make_unique<Oracle>(cnf, supervisor, context.watch());
      result.satisfiable = oracle->count(0, 0, 1) == 1;
      if (!*result.satisfiable) return;
      evidence.at_least(Wide(1));
      constexpr double kPrinting = detail::kPrintRounding;
      estimate =
          cnf.counted == 0
              ? dnf::Estimate::exactly(core::Dyadic(1))
              : engine({cnf, std::max(options.epsilon - kPrinting, kPrinting), options.delta, options.paper,
                        request.bounds, core::Random(options.seed), limits, context, supervisor, evidence},
                       std::move(oracle));
    });
  } catch (const core::Stopped&) {
    detail::set_stopped(result, probabilities(evidence.interval()), scale);
    return;
  }
  const core::Interval possible{Wide(*result.satisfiable ? 1 : 0), Wide(1, cnf.counted)};
  if (estimate.fraction) {
    detail::set_exact(result, dnf::Probability::of(estimate.fraction->shifted(-std::int64_t{cnf.counted})),
                      scale);
  } else {
    detail::set_estimate(result, probability(possible.clamp(estimate.value)),
                         probabilities(possible.narrowed(estimate.interval)), scale);
  }
  result.complete = true;
  result.epsilon = options.epsilon;
}

/// Hashing counts models of equal weight, and takes clauses alone. All else goes to the engines for gates.
Result count_as_gates(const Formula& formula, const CnfRequest& request, detail::Call& call) {
  const dnf::Instance& instance = detail::Access::instance(formula);
  const bool weighted = !instance.weights.empty();
  const std::uint64_t line = weighted ? instance.weights.entries().front().line : instance.gates[0].line;
  if (request.method != "auto" || request.options.paper) {
    throw core::InputError(core::diagnose("the formula has ", weighted ? "weights" : "gates",
                                          ", which hashing cannot count", Remedy::use_auto_method),
                           line);
  }
  if (instance.shown && instance.shown->size() < instance.variables) {
    throw core::InputError(
        "the formula has both weights and a projection, which cnfcount cannot count; remove one of them",
        line);
  }
  dnf::Instance gates = instance;
  gates.shown.reset();
  const dnf::Literal output = request.complement ? dnf::negation(dnf::Instance::kAnyCube)
                                                 : add_clauses(gates, instance.cubes, instance.parities);
  Result result =
      detail::count_literal(gates, output, request.options, call, detail::Access::read_seconds(formula));
  result.variables = instance.variables;
  result.projected = instance.shown.has_value();
  return result;
}

}  // namespace

Result count(const Formula& formula, const CnfRequest& request, const Runtime& runtime) {
  const dnf::Instance& instance = detail::Access::instance(formula);
  detail::Call call(runtime, "counting");
  if (!instance.weights.empty() || !instance.gates.empty()) return count_as_gates(formula, request, call);
  Result result = detail::blank_result(instance, request.options, detail::Access::read_seconds(formula));
  result.method = request.method == "auto" ? "dense" : request.method;
  try {
    count_into(result, instance, request, call);
  } catch (const core::Stopped&) {
    // It was still preparing the clauses, so the result stays blank.
  }
  result.count_seconds = call.watch().seconds();
  return result;
}

}  // namespace dnfcount::cnf
