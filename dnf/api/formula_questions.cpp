// The questions about a Formula.

#include "dnf/api/access.hpp"
#include "dnf/api/call.hpp"
#include "dnf/report/measures.hpp"
#include "dnf/report/results.hpp"

namespace dnfcount {

using detail::Access;
using dnf::Instance;

Result count(const Formula& formula, const Options& options, const Runtime& runtime) {
  detail::Call call(runtime, "counting");
  Result result = detail::count_literal(Access::instance(formula), Instance::kAnyCube, options, call,
                                        Access::read_seconds(formula));
  result.variables = formula.variables();
  return result;
}

Result probability_given(const Formula& formula, std::int32_t condition, const Options& options,
                         const Runtime& runtime) {
  const Instance& instance = Access::instance(formula);
  const dnf::Literal literal = dnf::checked_literal(formula.variables(), condition);
  if (!instance.is_shown(dnf::variable_of(literal)))
    detail::reject("the condition ", condition, " is outside the projection");
  detail::Call call(runtime, "counting");
  Result result = detail::blank_result(instance, options, Access::read_seconds(formula));
  detail::conclude(result,
                   dnf::probability_given(instance, Instance::kAnyCube, literal, call.request(options),
                                          dnf::DeltaBudget(options.delta)),
                   core::Wide(1), options);
  result.weighted = true;
  result.variables = formula.variables();
  result.count_seconds = call.watch().seconds();
  return result;
}

Importance importance(const Formula& formula, const Options& options, const Runtime& runtime) {
  const Instance& instance = Access::instance(formula);
  detail::Call call(runtime, "ranking");
  detail::ImportanceList events;
  dnf::Ranking ranking = dnf::importance(instance, dnf::Target::of(Instance::kAnyCube), call.request(options),
                                         dnf::DeltaBudget(options.delta),
                                         [&](const dnf::Influence& influence) { events.add(influence); });
  Importance found{{"", "", detail::blank_result(instance, options, Access::read_seconds(formula))},
                   events.sorted()};
  Result& result = found.answer.result;
  result.variables = formula.variables();
  if (instance.gates.empty()) result.satisfiable = instance.cubes.size() > 0;
  detail::conclude_ranking(result, std::move(ranking), instance.scale(), options);
  result.count_seconds = call.watch().seconds();
  return found;
}

Samples sample(const Formula& formula, std::uint64_t count, const Options& options, const Runtime& runtime) {
  const Instance& instance = Access::instance(formula);
  detail::Call call(runtime, "sampling");
  const dnf::Request request = call.request(options);
  dnf::require_room_for_samples(std::max<std::uint64_t>(count, 8), instance.counted_variables(),
                                request.limits);
  std::vector<dnf::Variable> columns =
      instance.shown ? instance.shown->variables() : std::vector<dnf::Variable>();
  for (dnf::Variable variable = 0; !instance.shown && variable < instance.variables; ++variable) {
    if (!instance.gates.has(variable)) columns.push_back(variable);
  }
  std::sort(columns.begin(), columns.end());
  Samples samples;
  for (const dnf::Variable variable : columns) samples.variables.push_back(variable + 1);
  samples.complete =
      dnf::sample(instance, dnf::Target::of(Instance::kAnyCube), columns, count, request, samples.models);
  return samples;
}

}  // namespace dnfcount
