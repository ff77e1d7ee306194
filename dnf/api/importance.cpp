// Importance in the public header's terms.

#include "dnf/engines/importance/importance.hpp"

#include "core/portion.hpp"
#include "dnf/api/counting.hpp"
#include "dnf/api/measures.hpp"
#include "dnf/api/results.hpp"
#include "dnf/api/subject.hpp"

namespace dnfcount {
namespace {

/// Fills in `result` and gives the events. Each has its origin plus 1 for its `variable`. Slopes are
/// multiplied by `factor`.
std::vector<EventImportance> rank_subject(const detail::Subject& subject, const core::Wide& factor,
                                          Result& result, const Options& options, const Runtime& runtime,
                                          core::Context& context) {
  if (options.method == Method::elimination && !subject.distribution().fair()) {
    throw core::InputError(
        "the formula has weights, which the method elimination cannot count; use --method auto");
  }
  std::vector<EventImportance> events;
  const auto sink = [&](const dnf::Influence& influence) {
    const dnf::Variable origin = subject.origins[influence.variable];
    if (origin == detail::Subject::kHidden) return;
    const core::Wide& p = subject.distribution().probability(dnf::make_literal(influence.variable));
    events.push_back(detail::measures_of(influence, p, factor));
    events.back().variable = origin + 1;
  };
  dnf::Ranking ranking = subject.visit([&](const auto& formula) {
    return dnf::rank_variables(formula, detail::query_of(options), detail::allowance_of(options, runtime),
                               context, sink);
  });
  detail::conclude_ranking(result, std::move(ranking), subject.scale, options);
  detail::sort_by_criticality(events);
  return events;
}

}  // namespace

Importance importance(const Formula& formula, const Options& options, const Runtime& runtime) {
  options.check();
  Importance found;
  found.answer.result =
      detail::frame_count(formula, options, runtime, [&](Result& result, core::Context& context) {
        const dnf::Problem& problem = detail::Access::problem(formula);
        const double memory = detail::allowance_of(options, runtime).memory;
        found.events = rank_subject(detail::Subject::of(problem, true, memory, context.watch()),
                                    core::Wide(1), result, options, runtime, context);
        if (problem.gates.empty()) result.satisfiable = problem.cubes.size() > 0;
      });
  return found;
}

std::vector<Importance> importance(const Model& model, std::span<const std::string> names,
                                   const Options& options, const Runtime& runtime) {
  return detail::translating_errors([&] {
    const auto& data = detail::ModelAccess::data(model);
    detail::check_model_options(options);
    detail::Call call(runtime);
    call.watch().begin("ranking");
    const std::vector<dnf::NamedModel::Target> targets = detail::find_targets(data.model, names);
    const auto names_by_node = detail::event_names(data.model);
    const auto count = static_cast<double>(targets.size());
    std::vector<Importance> all;
    for (const dnf::NamedModel::Target& target : targets) {
      const auto done = static_cast<double>(all.size());
      Importance& found = all.emplace_back(Importance{{target.name, target.label, Result::unknown(options)}});
      try {
        call.watch().poll();
        // Most targets are quick, so a hard one may have more than an equal part of the time.
        core::Portion portion(call.context(), std::min(4 / (count - done + 3), 1.0),
                              {done / count, (done + 1) / count});
        core::Context& context = targets.size() > 1 ? portion.context() : call.context();
        const detail::Subject subject = detail::Subject::of(
            data, target, true, detail::allowance_of(options, runtime).memory, context.watch());
        found.events = rank_subject(subject, subject.scale, found.answer.result, options, runtime, context);
      } catch (const core::LimitError& error) {
        found.answer.refusal = error.what();
      } catch (const core::Stopped&) {
        // Nothing is known of this target.
      }
      std::erase_if(found.events, [&](const EventImportance& event) {
        return names_by_node[event.variable - 1] == nullptr;
      });
      for (EventImportance& event : found.events) {
        const auto& [name, named] = *names_by_node[std::exchange(event.variable, 0) - 1];
        event.name = name;
        event.label = named.label;
      }
      detail::add_approximations(found.answer, data.model, target);
    }
    for (Importance& found : all) detail::describe_model(found.answer.result, data, call.watch().seconds());
    return all;
  });
}

}  // namespace dnfcount
