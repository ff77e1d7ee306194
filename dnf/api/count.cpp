#include "dnf/api/access.hpp"
#include "dnf/api/methods.hpp"
#include "dnf/api/results.hpp"
#include "dnf/engines/bounds.hpp"
#include "dnf/engines/exact/exact.hpp"
#include "dnf/engines/planner.hpp"

namespace dnfcount {
namespace {

using core::Wide;
using dnf::Estimate;

/// Takes a formula to the engine that the options name, and makes room in epsilon and delta for rounding and
/// for stopping.
class Counter {
 public:
  Counter(const dnf::FlatFormula& formula, const Options& options, const Runtime& runtime,
          core::Context& context)
      : formula_(formula),
        options_(options),
        context_(context),
        allowance_{static_cast<double>(options.memory_limit_mib) * 0x1p20, runtime.log} {}

  [[nodiscard]] const dnf::Evidence& evidence() const { return evidence_; }

  Estimate run() {
    const bool automatic = options_.method == Method::automatic;
    if (formula_.cubes().size() == 0 || formula_.narrowest() == 0) {
      allowance_.say("the formula is trivially ", formula_.narrowest() == 0 ? "true" : "false");
      return exactly(Estimate::exactly(core::Dyadic(formula_.narrowest() == 0 ? 1 : 0)));
    }
    if (formula_.fair()) evidence_.interval.lower = Wide(1, -static_cast<std::int64_t>(formula_.narrowest()));
    if (automatic) {
      if (const auto estimate = dnf::try_cheap_exact(formula_, allowance_, context_.watch())) {
        return exactly(*estimate);
      }
    }

    const bool settles = automatic || options_.method == Method::sampling;
    const dnf::Masses masses(formula_, settles ? dnf::Masses::Units::settle : dnf::Masses::Units::keep,
                             context_);
    const dnf::Bounds bounds = dnf::prove_bounds(formula_, masses, context_.watch());
    evidence_.interval = bounds.proven;
    evidence_.slack = bounds.slack;
    if (bounds.proven.upper.is_zero()) return exactly(Estimate::exactly(Wide()));
    if (options_.method == Method::exact) {
      return exactly(dnf::count_exactly(formula_, {}, allowance_, context_.watch()).value());
    }

    require_precision(bounds.slack);
    const double epsilon = (options_.epsilon - bounds.slack) / (1 + bounds.slack);
    if (masses.lineup().size() == 0 || (automatic && core::within_tolerance(bounds.proven, epsilon))) {
      allowance_.say("the proven bounds are within the tolerance, so nothing is drawn");
      const Wide likeliest = masses.overall(std::min(masses.total(), Wide(1)));
      return {bounds.proven.clamp(core::safe_estimates(bounds.proven, epsilon).clamp(likeliest)),
              bounds.proven};
    }

    const detail::MethodEntry& method = detail::entry_of(options_.method);
    if (!automatic) evidence_.method = method.name;
    const double anytime_delta = options_.delta * dnf::kAnytimeShare;
    // The published schedules are run at the delta that was asked for, and so report nothing on the way.
    Estimate estimate = method.engine({formula_, masses, bounds.proven, epsilon,
                                       options_.delta - (options_.paper ? 0 : anytime_delta),
                                       options_.paper ? 0 : anytime_delta, options_.paper,
                                       core::Random(options_.seed), allowance_, context_, evidence_});
    if (estimate.exact) return estimate;
    // Moving an estimate into an interval that holds the truth only brings it closer.
    estimate.interval = bounds.proven.narrowed(evidence_.widened(estimate.interval));
    estimate.value = estimate.interval.clamp(estimate.value);
    return estimate;
  }

 private:
  Estimate exactly(Estimate estimate) {
    evidence_.method = "exact";
    return estimate;
  }

  void require_precision(double slack) const {
    if (options_.epsilon >= 2 * slack) return;
    throw core::LimitError(core::text("rounding limits an estimate for this formula to an epsilon of ",
                                      core::rounded(2.1 * slack, 2),
                                      "; raise --epsilon, or use --method exact"));
  }

  const dnf::FlatFormula& formula_;
  const Options& options_;
  core::Context& context_;
  dnf::Allowance allowance_;
  dnf::Evidence evidence_{"bounds"};
};

void count_into(Result& result, const dnf::FlatFormula& formula, const Options& options,
                const Runtime& runtime, core::Context& context) {
  Counter counter(formula, options, runtime, context);
  try {
    const Estimate estimate = counter.run();
    result.complete = true;
    result.exact = estimate.exact;
    result.epsilon = options.epsilon;
    detail::set_estimate(result, estimate.value, estimate.interval, formula.scale());
    if (estimate.fraction && !formula.weighted()) {
      detail::set_digits(result, estimate.fraction->shifted(formula.scale().exponent()));
    }
  } catch (const core::Stopped&) {
    detail::set_stopped(result, counter.evidence().interval, formula.scale());
  }
  result.method = counter.evidence().method;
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
