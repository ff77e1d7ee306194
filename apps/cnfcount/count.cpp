#include "apps/cnfcount/count.hpp"

#include "dnf/api/access.hpp"
#include "dnf/api/call.hpp"
#include "dnf/report/results.hpp"
#include "dnf/solve/solver.hpp"

namespace dnfcount::cnf {
namespace {

using core::Wide;

/// Adds a gate for each clause and each XOR clause to the instance, and returns their conjunction.
dnf::Literal add_clauses(dnf::Instance& instance, const dnf::CubeList& clauses,
                         const dnf::CubeList& parities) {
  std::vector<dnf::Literal> lines;
  lines.reserve(clauses.size() + parities.size());
  for (std::size_t i = 0; i < clauses.size(); ++i) lines.push_back(instance.any_of(clauses[i]));
  for (std::size_t i = 0; i < parities.size(); ++i) lines.push_back(instance.parity(parities[i]));
  return instance.all_of(lines);
}

/// Returns the share of all assignments that satisfy `cnf`, which has no projection, if the exact engines
/// find it quickly. They often do for circuits and loosely linked clauses, whose many models are slow to
/// hash.
///
/// The negation of a CNF formula is a DNF formula. An estimate for that says nothing of the few assignments
/// that it leaves out, but the complement of its exact fraction loses nothing. Gates are used instead for XOR
/// clauses, and for counts that are too long to be kept as fractions.
std::optional<dnf::Probability> attempt_exactly(const Cnf& cnf, dnf::Request request) {
  // About a tenth of a second, and a few passes over a large formula. Hashing seldom takes less.
  constexpr double kBudget = 6e7;
  constexpr double kBudgetPerItem = 300;
  request.most_work = kBudget + kBudgetPerItem * static_cast<double>(cnf.clauses.literals.size() +
                                                                     cnf.parities.literals.size());
  const bool negates = cnf.parities.size() == 0 && dnf::is_printable(cnf.variables);
  dnf::Instance instance;
  instance.variables = cnf.variables;
  if (negates) instance.cubes = cnf.clauses;
  for (dnf::Literal& literal : instance.cubes.literals) literal = dnf::negation(literal);
  const dnf::Target target =
      dnf::Target::of(negates ? dnf::Instance::kAnyCube : add_clauses(instance, cnf.clauses, cnf.parities));
  const dnf::Outcome outcome = std::move(dnf::count(instance, {&target, 1}, request, 0).front());
  if (outcome.refusal) request.limits.say("exact: ", outcome.refusal->what());
  const std::optional<dnf::Probability>& exact = outcome.bounds.exact;
  if (!exact || !negates) return exact;
  return exact->fraction ? std::optional(!*exact) : std::nullopt;
}

void count_into(Result& result, const dnf::Instance& instance, const CnfRequest& request,
                detail::Call& call) {
  const Options& options = request.options;
  core::Context& context = call.context();
  const dnf::Request exactly =
      call.request({.method = Method::exact, .memory_limit_mib = options.memory_limit_mib});
  const Cnf cnf = (request.complement ? Cnf::of_complement : Cnf::of_clauses)(instance, context.watch());
  const dnf::Limits& limits = exactly.limits;
  Engine* engine = std::ranges::find(kMethods, request.method, &CnfMethod::name)->engine;
  Interrupter interrupter;
  CountBounds bounds(cnf.counted);
  // The variables that are in no clause only scale the count.
  const Wide scale(1, instance.counted_variables());
  const auto probability = [&](const auto& models) { return models.shifted(-std::int64_t{cnf.counted}); };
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
    interrupter.run(context.watch(), [&] {
      limits.require_memory(cnf.solver_bytes(), "the SAT solver");
      auto oracle = std::make_unique<Oracle>(cnf, interrupter, context.watch());
      result.satisfiable = oracle->count(0, 0, 1) == 1;
      if (!*result.satisfiable) return;
      bounds.at_least(Wide(1));
      const double epsilon = std::max(options.epsilon - detail::kPrintRounding, detail::kPrintRounding);
      const CnfTask task{
          cnf,    epsilon, options.delta, options.paper, request.bounds, core::Random(options.seed),
          limits, context, interrupter,   bounds};
      estimate = cnf.counted == 0 ? dnf::Estimate::exactly(core::Dyadic(1)) : engine(task, std::move(oracle));
    });
  } catch (const core::Stopped&) {
    return detail::set_stopped(result, probabilities(bounds.interval()), scale);
  }
  const core::Interval possible{Wide(*result.satisfiable ? 1 : 0), Wide(1, cnf.counted)};
  if (estimate.fraction) {
    detail::set_exact(result, dnf::Probability::of(probability(*estimate.fraction)), scale);
  } else {
    detail::set_estimate(result, probability(possible.clamp(estimate.value)),
                         probabilities(possible.narrowed(estimate.interval)), scale);
  }
  result.complete = true;
  result.epsilon = options.epsilon;
}

/// Hashing counts only unweighted clauses. Anything else is given to the library's solver, as gates.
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
