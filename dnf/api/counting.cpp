#include "dnf/api/counting.hpp"

#include "core/error.hpp"
#include "dnf/api/methods.hpp"
#include "dnf/api/results.hpp"
#include "dnf/engines/planner/tops.hpp"

namespace dnfcount::detail {
namespace {

/// Who gave the answer. `by_chance` says whether it rests on any draws.
std::string_view method_of(const dnf::Evidence& evidence, bool by_chance, const MethodEntry& asked) {
  if (asked.method == Method::diagram) return asked.name;
  return evidence.exact || by_chance ? evidence.method : "bounds";
}

}  // namespace

dnf::Query query_of(const Options& options) {
  const MethodEntry& method = entry_of(options.method);
  return {method.name,   method.strategy, std::max(dnf::without_slack(options.epsilon, kPrintingSlack), 0.0),
          options.delta, options.paper,   core::Random(options.seed)};
}

dnf::Allowance allowance_of(const Options& options, const Runtime& runtime) {
  return {static_cast<double>(options.memory_limit_mib) * 0x1p20, runtime.log};
}

void conclude(Result& result, const dnf::Evidence& evidence, const core::Wide& scale,
              const Options& options) {
  const MethodEntry& method = entry_of(options.method);
  // Where the proven bounds suffice, no chance need enter the result.
  const bool by_chance =
      !method.strategy.proves() || !dnf::Goal{query_of(options).epsilon}.met_by(evidence.proven);
  const core::Interval& interval = by_chance ? evidence.interval : evidence.proven;
  result.method = method_of(evidence, by_chance, method);
  result.complete = evidence.settled;
  if (evidence.exact) {
    set_exact(result, *evidence.exact, scale);
    result.epsilon = options.epsilon;
    return;
  }
  // Half of the room for printing covers the rounding of the widths.
  const double tolerance = dnf::without_slack(options.epsilon, kPrintingSlack * 0.6);
  if (!evidence.settled || tolerance <= 0 || !core::within_tolerance(interval, tolerance)) {
    return set_stopped(result, interval, scale);
  }
  // Every safe estimate is within the tolerance of the truth, and one inside the interval is no further off.
  const core::Wide likeliest = evidence.guess.value_or((interval.lower * interval.upper).sqrt());
  set_estimate(result, interval.clamp(core::safe_estimates(interval, tolerance).clamp(likeliest)), interval,
               scale);
  result.epsilon = options.epsilon;
}

void conclude_gates(Result& result, const dnf::Evidence& evidence, const core::Wide& scale,
                    const Options& options) {
  conclude(result, evidence, scale, options);
  if (result.exact || !evidence.interval.lower.is_zero()) result.satisfiable = result.upper.mantissa != 0;
}

void count_node(Result& result, const dnf::ProblemNetwork& problem, dnf::Literal top, const Options& options,
                const Runtime& runtime, core::Context& context) {
  const dnf::Allowance allowance = allowance_of(options, runtime);
  const dnf::NestedFormula formula =
      dnf::compile(problem.network(), {&top, 1}, problem.integral(), allowance.memory, context.watch());
  const dnf::Finding finding =
      std::move(dnf::count_tops(formula, query_of(options), allowance, context).front());
  if (!finding.refusal.empty()) throw core::LimitError(finding.refusal);
  conclude_gates(result, finding.evidence, problem.scale(), options);
}

}  // namespace dnfcount::detail
