#include "dnf/api/access.hpp"
#include "dnf/api/counting.hpp"
#include "dnf/api/results.hpp"
#include "dnf/engines/planner/planner.hpp"

namespace dnfcount {

Result count(const Formula& formula, const Options& options, const Runtime& runtime) {
  options.check();
  return detail::frame_count(formula, options, runtime, [&](Result& result, core::Context& context) {
    const dnf::Problem& problem = detail::Access::problem(formula);
    if (options.method == Method::elimination && !problem.weights.empty()) {
      throw core::InputError(
          "the formula has weights, which the method elimination cannot count; use --method auto");
    }
    if (!problem.gates.empty()) {
      dnf::ProblemNetwork network(problem, context.watch());
      const dnf::Literal top = network.any_cube();
      return detail::count_node(result, network, top, options, runtime, context);
    }
    result.satisfiable = problem.cubes.size() > 0;
    const dnf::FlatFormula flat(problem, context.watch());
    detail::conclude(
        result,
        dnf::plan_and_count(flat, detail::query_of(options), detail::allowance_of(options, runtime), context),
        flat.scale(), options);
  });
}

}  // namespace dnfcount
