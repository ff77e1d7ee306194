// The questions about a Formula.

#include "dnf/api/access.hpp"
#include "dnf/api/call.hpp"
#include "dnf/api/passes.hpp"
#include "dnf/report/measures.hpp"
#include "dnf/report/results.hpp"

namespace dnfcount {

using detail::Access;
using dnf::Instance;

namespace {

/// Encoding takes about as long as building the formula did, so like that it cannot be stopped.
dnf::EncodedChoices encoded_choices(const Formula& formula, const dnf::ChoiceStyle& style = {}) {
  core::Watch endless;
  return {Access::instance(formula), Access::choices(formula), endless, style};
}

/// The alternatives of each rank lead in one pass.
dnf::Ranking rank_with_choices(const Formula& formula, const dnf::Request& request, dnf::DeltaBudget delta,
                               detail::ImportanceList& events) {
  const Instance& instance = Access::instance(formula);
  std::vector<bool> plain(formula.variables());
  for (dnf::Variable variable = 0; variable < plain.size(); ++variable)
    plain[variable] = !instance.gates.has(variable);
  std::vector<std::vector<dnf::Variable>> leaders;
  for (const dnf::Choice& choice : Access::choices(formula)) {
    leaders.resize(std::max(leaders.size(), choice.probabilities.size()));
    for (dnf::Variable alternative = choice.first; alternative < choice.end(); ++alternative) {
      plain[alternative] = false;
      leaders[alternative - choice.first].push_back(alternative);
    }
  }
  dnf::Ranking ranking =
      detail::rank_leaders(instance, Access::choices(formula), {std::move(leaders), plain}, request,
                           std::move(delta), [&](const dnf::Influence& influence) { events.add(influence); });
  // After a stop, an event that is not listed would be taken to have no influence.
  for (dnf::Variable variable = 0; !ranking.complete && variable < plain.size(); ++variable) {
    if (!events.has(variable) && !instance.gates.has(variable))
      events.add(dnf::Influence::unknown(variable, instance.weights.probabilities(variable)));
  }
  return ranking;
}

}  // namespace

Result count(const Formula& formula, const Options& options, const Runtime& runtime) {
  detail::Call call(runtime, "counting");
  Result result = detail::count_literal(encoded_choices(formula).instance(), Instance::kAnyCube, options,
                                        call, Access::read_seconds(formula));
  result.variables = formula.variables();
  result.cubes = formula.cubes();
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
  const dnf::EncodedChoices encoded = encoded_choices(formula, {.condition = literal});
  detail::conclude(result,
                   dnf::probability_given(encoded.instance(), Instance::kAnyCube, encoded.condition(),
                                          call.request(options), dnf::DeltaBudget(options.delta)),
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
  const bool has_choices = !Access::choices(formula).empty();
  dnf::Ranking ranking =
      has_choices ? rank_with_choices(formula, call.request(options), dnf::DeltaBudget(options.delta), events)
                  : dnf::importance(instance, dnf::Target::of(Instance::kAnyCube), call.request(options),
                                    dnf::DeltaBudget(options.delta),
                                    [&](const dnf::Influence& influence) { events.add(influence); });
  Importance found{{"", "", detail::blank_result(instance, options, Access::read_seconds(formula))},
                   events.sorted()};
  Result& result = found.answer.result;
  result.variables = formula.variables();
  if (instance.gates.empty() && !has_choices) result.satisfiable = instance.cubes.size() > 0;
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
  const dnf::EncodedChoices encoded = encoded_choices(formula);
  samples.complete = dnf::sample(encoded.instance(), dnf::Target::of(Instance::kAnyCube), columns, count,
                                 request, samples.models);
  for (const dnf::Alternatives& key : encoded.keys()) {
    const auto column = std::ranges::lower_bound(columns, key.first) - columns.begin();
    for (std::vector<bool>& model : samples.models) key.decode(model.begin() + column);
  }
  return samples;
}

}  // namespace dnfcount
