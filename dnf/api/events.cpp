#include "dnf/api/events.hpp"

#include <unordered_map>

#include "dnf/api/call.hpp"
#include "dnf/api/passes.hpp"
#include "dnf/lineage/encoding.hpp"
#include "dnf/report/measures.hpp"
#include "dnf/report/results.hpp"

namespace dnfcount::detail {

namespace {

/// The most alternatives that one key has.
std::size_t most_alternatives(const dnf::EventTable& events) {
  std::unordered_map<std::string_view, std::size_t> counts;
  std::size_t most = 0;
  for (std::uint32_t id = 0; events.has_choices() && id < events.size(); ++id) {
    if (events.name(id).is_choice()) most = std::max(most, ++counts[events.name(id).tuple()]);
  }
  return most;
}

/// Nothing if the call is stopped.
std::optional<dnf::Encoding> encode_unless_stopped(const dnf::Rows& rows, Call& call,
                                                   const dnf::EncodingStyle& style) {
  try {
    return dnf::encode(rows, call.watch(), style);
  } catch (const core::Stopped&) {
    return std::nullopt;
  }
}

dnf::Encoding encode_for_count(const dnf::Rows& rows, Call& call, dnf::Rows* freed) {
  dnf::Encoding encoding = dnf::encode(rows, call.watch());
  encoding.events = {};
  if (freed != nullptr) *freed = {};
  return encoding;
}

}  // namespace

Result count_rows(const dnf::Rows& rows, const Options& options, const Runtime& runtime, dnf::Rows* freed) {
  Call call(runtime, "counting");
  const dnf::Encoding encoding = encode_for_count(rows, call, freed);
  return count_literal(encoding.instance, dnf::Instance::kAnyCube, options, call, call.watch().seconds());
}

double probability_of_rows(const dnf::Rows& rows, const Options& options, const Runtime& runtime,
                           dnf::Rows* freed) {
  Call call(runtime, "counting", false);
  const dnf::Encoding encoding = encode_for_count(rows, call, freed);
  const dnf::Outcome outcome =
      dnf::count(encoding.instance, dnf::Instance::kAnyCube, call.request(options), options.delta);
  if (outcome.refusal) throw core::LimitError(outcome.refusal->diagnosis());
  if (outcome.bounds.exact) return outcome.bounds.exact->value.to_double();
  Result result = Result::unknown(options);
  conclude(result, outcome.bounds, core::Wide(1), options);
  return result.probability.to_double();
}

Result count_given(std::string_view event, std::string_view condition, const Options& options,
                   const Runtime& runtime) {
  Call call(runtime, "counting");
  const dnf::Request request = call.request(options);
  dnf::Rows rows;
  rows.add({&event, 1});
  rows.add({&condition, 1});
  Result result = Result::unknown(options);
  dnf::Bounds bounds;
  if (const std::optional<dnf::Encoding> encoding =
          encode_unless_stopped(rows, call, {.rows_are_targets = true})) {
    const dnf::Instance& instance = encoding->instance;
    result = blank_result(instance, options, 0);
    bounds = dnf::probability_given(instance, instance.targets[0].terms[0].literal,
                                    instance.targets[1].terms[0].literal, request,
                                    dnf::DeltaBudget(options.delta));
  }
  conclude(result, bounds, core::Wide(1), options);
  result.count_seconds = call.watch().seconds();
  return result;
}

Importance rank_rows(const dnf::Rows& rows, const Options& options, const Runtime& runtime) {
  const dnf::EventTable& table = rows.events();
  Call call(runtime, "ranking");
  Result result = Result::unknown(options);
  ImportanceList events;
  const auto encode = [&](std::size_t pass, const RankingPass::Use& use) {
    const dnf::Encoding encoding = dnf::encode(rows, call.watch(), {.leading = pass});
    if (pass == 0) result = blank_result(encoding.instance, options, 0);
    std::vector<bool> wanted(table.size());
    for (dnf::Variable variable = 0; pass == 0 && variable < wanted.size(); ++variable)
      wanted[variable] = !table.name(encoding.events[variable]).is_choice();
    for (const dnf::Variable leader : encoding.leaders) wanted[leader] = true;
    use({encoding.instance, std::move(wanted),
         [&](dnf::Variable variable) { return encoding.events[variable]; }});
  };
  dnf::Ranking ranking = rank_in_passes(std::max<std::size_t>(most_alternatives(table), 1), encode,
                                        call.request(options), dnf::DeltaBudget(options.delta),
                                        [&](const dnf::Influence& influence) { events.add(influence); });
  // After a stop, an event that is not listed would be taken to have no influence.
  for (std::uint32_t id = 0; !ranking.complete && id < table.size(); ++id) {
    if (!events.has(id)) events.add(dnf::Influence::unknown(id, dnf::pair_of(table.probability(id))));
  }
  conclude_ranking(result, std::move(ranking), core::Wide(1), options);
  result.count_seconds = call.watch().seconds();
  Importance found{{"", "", std::move(result)}, events.sorted()};
  for (EventImportance& event : found.events) --event.variable;
  return found;
}

}  // namespace dnfcount::detail
