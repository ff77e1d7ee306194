// The questions about a Model.

#include "dnf/api/access.hpp"
#include "dnf/api/call.hpp"
#include "dnf/formula/loops.hpp"
#include "dnf/io/unicode.hpp"
#include "dnf/report/measures.hpp"
#include "dnf/report/results.hpp"

namespace dnfcount {

namespace {

using ModelData = detail::ModelAccess::Data;

/// Throws an input Error if a gate is declared and never added, or if added gates negate each other in a
/// loop.
void check_declared_gates(const ModelData& data) {
  if (!data.declared.empty())
    detail::reject("the gate ", dnf::quoted_name(*data.declared.begin()),
                   " is declared, but not defined; add it");
  core::Watch endless;
  core::Pacer pacer(endless);
  for (const dnf::Cycle& cycle : dnf::find_cycles(data.model.instance.gates, pacer)) {
    if (!cycle.is_negated) continue;
    std::vector<std::string> names(data.model.instance.variables);
    for (const auto& [name, named] : data.model.names) names[named.node] = dnf::quoted_name(name);
    detail::reject(dnf::negated_loop(cycle.text([&](dnf::Variable gate) { return names[gate]; })));
  }
}

/// The targets that were asked for, in two parts.
struct Selection {
  std::vector<dnf::Target> targets;  ///< those that can be quantified
  /// The answers of those that depend on an event without a probability, by their places among all.
  std::map<std::size_t, Answer> refused;

  /// Puts the refused among the `answers` of the others.
  template <class Item>
  [[nodiscard]] std::vector<Item> with_refused(std::vector<Item> answers) const {
    for (const auto& [place, answer] : refused)
      answers.insert(answers.begin() + static_cast<std::ptrdiff_t>(place), Item{answer});
    return answers;
  }
};

/// Throws FileError if every target depends on an event without a probability.
Selection select_targets(const ModelData& data, std::span<const std::string> names, const Options& options) {
  if (data.may_have_loops) check_declared_gates(data);
  core::Watch endless;
  core::Pacer pacer(endless);
  Selection selection;
  for (dnf::Target& target : data.model.find_targets(names)) {
    const auto* event = data.model.unquantified_under(target, pacer);
    if (event == nullptr) {
      selection.targets.push_back(std::move(target));
      continue;
    }
    const FileError error(
        {core::text("the basic event ", dnf::quoted_name(event->name), " has no probability"),
         {Remedy::set_probability},
         "give it one"},
        data.files[event->origin.file], event->origin.line);
    Answer answer{target.name, target.label, Result::unknown(options), error.what()};
    answer.result.frequency = target.is_frequency;
    answer.result.variables = data.model.events;
    answer.diagnosis = error.diagnosis();
    answer.missing_value = error;
    selection.refused.emplace(selection.targets.size() + selection.refused.size(), std::move(answer));
  }
  if (selection.targets.empty() && !selection.refused.empty()) {
    if (const auto& error = selection.refused.begin()->second.missing_value) throw FileError(*error);
  }
  return selection;
}

/// The one target that `name` stands for.
dnf::Target only_target(const ModelData& data, std::string_view name) {
  Selection selection = select_targets(data, std::array{std::string(name)}, {});
  if (selection.targets.size() + selection.refused.size() > 1)
    detail::reject(dnf::quoted_name(name), " follows several initiators or alignments; write it in full");
  return std::move(selection.targets[0]);
}

/// Completes a result that has its count. A model's value is not relative to anything, so that is its
/// `probability` too.
void describe(Result& result, const ModelData& data, detail::Call& call) {
  result.probability = result.count;
  result.digits.clear();
  result.weighted = true;
  result.variables = data.model.events;
  result.cubes = data.model.instance.stated_cubes;
  result.read_seconds = data.read_seconds;
  result.count_seconds = call.watch().seconds();
}

/// An answer that has all but its result's count.
Answer blank_answer(const ModelData& data, const dnf::Target& target, const dnf::Outcome& outcome,
                    const Options& options) {
  Answer answer{target.name, target.label, Result::unknown(options)};
  answer.result.frequency = target.is_frequency;
  if (outcome.refusal) {
    answer.refusal = outcome.refusal->what();
    answer.diagnosis = outcome.refusal->diagnosis();
  }
  if (target.terms.size() == 1 && target.terms[0].literal == dnf::Instance::kAnyCube) {
    const dnf::NamedModel::Approximations sums = data.model.approximate_cut_sets();
    answer.rare_event = detail::to_number(sums.rare_event);
    answer.mcub = detail::to_number(sums.mcub);
  }
  return answer;
}

}  // namespace

std::vector<Answer> quantify(const Model& model, std::span<const std::string> names, const Options& options,
                             const Runtime& runtime) {
  const ModelData& data = detail::ModelAccess::data(model);
  detail::Call call(runtime, "counting");
  const Selection selection = select_targets(data, names, options);
  const std::vector<dnf::Target>& targets = selection.targets;
  const std::vector<dnf::Outcome> outcomes =
      dnf::count(data.model.instance, targets, call.request(options), options.delta);
  std::vector<Answer> answers;
  for (std::size_t i = 0; i < targets.size(); ++i) {
    Result& result = answers.emplace_back(blank_answer(data, targets[i], outcomes[i], options)).result;
    detail::conclude(result, outcomes[i].bounds, targets[i].scale(), options);
    describe(result, data, call);
  }
  return selection.with_refused(std::move(answers));
}

Result probability_given(const Model& model, const Model::Input& event, const Model::Input& condition,
                         const Options& options, const Runtime& runtime) {
  const ModelData& data = detail::ModelAccess::data(model);
  if (data.model.has_phases_or_deletions)
    detail::reject("a conditional probability is not defined in a model with phases or delete-terms");
  const auto literal_of = [&](const Model::Input& input) {
    const dnf::Target target = select_targets(data, std::array{std::string(input.name)}, options).targets[0];
    const auto named = data.model.names.find(target.name);
    if (named == data.model.names.end() || target.is_frequency || target.terms.size() != 1 ||
        dnf::variable_of(target.terms[0].literal) != named->second.node) {
      detail::reject(dnf::quoted_name(target.name),
                     " is a sequence or a sum of them, and a conditional probability is of gates and events");
    }
    return dnf::make_literal(named->second.node, input.negated);
  };
  detail::Call call(runtime, "counting");
  const std::string name =
      core::text("the condition ", condition.negated ? "not " : "", dnf::quoted_name(condition.name));
  const dnf::Bounds bounds =
      dnf::probability_given(data.model.instance, literal_of(event), literal_of(condition),
                             call.request(options), dnf::DeltaBudget(options.delta), name);
  Result result = Result::unknown(options);
  detail::conclude(result, bounds, core::Wide(1), options);
  describe(result, data, call);
  return result;
}

std::vector<Importance> importance(const Model& model, std::span<const std::string> names,
                                   const Options& options, const Runtime& runtime) {
  const ModelData& data = detail::ModelAccess::data(model);
  detail::Call call(runtime, "ranking");
  const Selection selection = select_targets(data, names, options);
  const std::vector<dnf::Target>& targets = selection.targets;
  const auto event_names = data.model.event_names();
  std::vector<dnf::DeltaBudget> budgets;
  std::vector<detail::ImportanceList> lists;
  for (const dnf::Target& target : targets) {
    budgets.emplace_back(options.delta);
    lists.emplace_back(target.scale());
  }
  const auto rank = [&](std::size_t i, const dnf::Request& request, dnf::DeltaBudget delta,
                        const dnf::InfluenceSink& sink) {
    try {
      return dnf::importance(data.model.instance, targets[i], request, std::move(delta), sink);
    } catch (const core::LimitError& error) {
      return dnf::Ranking{{{}, error}};
    }
  };
  std::vector<dnf::Ranking> rankings = dnf::rank_each(std::move(budgets), call.request(options), rank,
                                                      [&](std::size_t i, const dnf::Influence& influence) {
                                                        if (event_names[influence.variable] != nullptr)
                                                          lists[i].add(influence);
                                                      });

  std::vector<Importance> all;
  for (std::size_t i = 0; i < targets.size(); ++i) {
    Importance& found =
        all.emplace_back(Importance{blank_answer(data, targets[i], rankings[i].outcome, options)});
    if (found.answer.refusal.empty()) found.events = lists[i].sorted();
    for (EventImportance& event : found.events) {
      const auto& [name, named] = *event_names[std::exchange(event.variable, 0) - 1];
      event.name = name;
      event.label = named.label;
    }
    detail::conclude_ranking(found.answer.result, std::move(rankings[i]), targets[i].scale(), options);
    describe(found.answer.result, data, call);
  }
  return selection.with_refused(std::move(all));
}

Samples sample(const Model& model, const std::string& name, std::uint64_t count, const Options& options,
               const Runtime& runtime) {
  const ModelData& data = detail::ModelAccess::data(model);
  const dnf::Target target = only_target(data, name);
  detail::Call call(runtime, "sampling");
  core::Watch endless;
  core::Pacer pacer(endless);
  const std::vector<bool> used = data.model.instance.support(target, pacer);
  const auto event_names = data.model.event_names();
  Samples samples;
  std::vector<dnf::Variable> columns;
  for (dnf::Variable event = 0; event < event_names.size(); ++event) {
    if (!used[event] || event_names[event] == nullptr) continue;
    samples.names.push_back(event_names[event]->first);
    columns.push_back(event);
  }
  samples.complete =
      dnf::sample(data.model.instance, target, columns, count, call.request(options), samples.models);
  return samples;
}

}  // namespace dnfcount
