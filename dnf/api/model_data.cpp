// What all calls on a Model share.

#include "dnf/api/model_data.hpp"

#include "dnf/api/results.hpp"
#include "dnf/io/unicode.hpp"

namespace dnfcount::detail {

using Target = dnf::NamedModel::Target;

std::vector<Target> find_targets(const dnf::NamedModel& model, std::span<const std::string> names) {
  std::unordered_map<std::string_view, const Target*> by_name;
  for (const Target& target : model.targets) by_name.emplace(target.name, &target);
  std::vector<Target> targets;
  for (const std::string& name : names) {
    const std::size_t before = targets.size();
    if (const auto found = by_name.find(name); found != by_name.end()) {
      targets.push_back(*found->second);
    } else if (!model.names.contains(name)) {
      std::copy_if(
          model.targets.begin(), model.targets.end(), std::back_inserter(targets),
          [ending = core::text(".", name)](const Target& target) { return target.name.ends_with(ending); });
    }
    if (targets.size() > before) continue;
    const auto& [full_name, named] = find_name(model, name);
    targets.push_back({full_name, named.label, {{core::Wide(1), dnf::make_literal(named.node)}}});
  }
  return targets;
}

void check_model_options(const Options& options) {
  options.check();
  if (options.method == Method::elimination)
    reject("the model has probabilities, which the method elimination cannot count; use --method auto");
}

void require_probabilities(const ModelData& data, dnf::Cube tops, core::Watch& watch) {
  if (const auto* event = data.model.unquantified_under(tops, watch)) {
    throw FileError(core::text("the basic event ", dnf::quoted_name(event->name),
                               " has no probability; give it one, or pass --set"),
                    data.files[event->origin.file], event->origin.line);
  }
}

void describe_model(Result& result, const ModelData& data, double seconds) {
  result.probability = result.count;
  result.weighted = true;
  result.variables = data.model.events;
  result.cubes = data.model.cut_sets ? data.model.network.inputs(*data.model.cut_sets).size() : 0;
  result.read_seconds = data.read_seconds;
  result.count_seconds = seconds;
}

void add_approximations(Answer& answer, const dnf::NamedModel& model, const Target& target) {
  if (target.terms.size() != 1 || model.cut_sets != dnf::variable_of(target.terms[0].node)) return;
  core::Watch endless;  // it is one quick pass, and a run that was stopped needs it most
  const dnf::NamedModel::Approximations sums = model.approximate_cut_sets(endless);
  answer.rare_event = to_number(sums.rare_event);
  answer.mcub = to_number(sums.mcub);
}

}  // namespace dnfcount::detail
