#include "dnf/api/access.hpp"
#include "dnf/api/methods.hpp"
#include "dnf/api/results.hpp"
#include "dnf/engines/planner/planner.hpp"

namespace dnfcount {
namespace {

/// Who gave the answer. `by_chance` says whether it rests on any draws.
std::string_view method_of(const dnf::Evidence& evidence, bool by_chance, const detail::MethodEntry& asked) {
  if (asked.method == Method::diagram) return asked.name;
  return evidence.exact || by_chance ? evidence.method : "bounds";
}

void count_into(Result& result, const dnf::FlatFormula& formula, const Options& options,
                const Runtime& runtime, core::Context& context) {
  const detail::MethodEntry& method = detail::entry_of(options.method);
  const dnf::Goal goal{std::max(dnf::without_slack(options.epsilon, detail::kPrintingSlack), 0.0)};
  const dnf::Evidence evidence = dnf::plan_and_count(
      formula,
      {method.name, method.strategy, goal.epsilon, options.delta, options.paper, core::Random(options.seed)},
      {static_cast<double>(options.memory_limit_mib) * 0x1p20, runtime.log}, context);
  // Where the proven bounds suffice, no chance need enter the result.
  const bool by_chance = !method.strategy.proves() || !goal.met_by(evidence.proven);
  const core::Interval& interval = by_chance ? evidence.interval : evidence.proven;
  result.method = method_of(evidence, by_chance, method);
  result.complete = evidence.settled;
  if (evidence.exact) {
    detail::set_exact(result, *evidence.exact, formula.scale());
    result.epsilon = options.epsilon;
    return;
  }
  // Half of the room for printing covers the rounding of the widths.
  const double tolerance = dnf::without_slack(options.epsilon, detail::kPrintingSlack * 0.6);
  if (!evidence.settled || tolerance <= 0 || !core::within_tolerance(interval, tolerance)) {
    return detail::set_stopped(result, interval, formula.scale());
  }
  // Every safe estimate is within the tolerance of the truth, and one inside the interval is no further off.
  const core::Wide likeliest = evidence.guess.value_or((interval.lower * interval.upper).sqrt());
  detail::set_estimate(result, interval.clamp(core::safe_estimates(interval, tolerance).clamp(likeliest)),
                       interval, formula.scale());
  result.epsilon = options.epsilon;
}

}  // namespace

Result count(const Formula& formula, const Options& options, const Runtime& runtime) {
  options.check();
  return detail::frame_count(formula, options, runtime, [&](Result& result, core::Context& context) {
    const dnf::Problem& problem = detail::Access::problem(formula);
    if (options.method == Method::elimination && !problem.weights.empty()) {
      throw core::InputError(
          "the formula has weights, which the method elimination cannot count; use --method auto");
    }
    result.satisfiable = problem.cubes.size() > 0;
    count_into(result, dnf::FlatFormula(problem, context.watch()), options, runtime, context);
  });
}

}  // namespace dnfcount
