// Building and changing a Model.

#include "dnf/api/access.hpp"

namespace dnfcount {
namespace {

using detail::reject;

dnf::ProbabilityPair checked_pair(std::string_view name, double probability) {
  if (!(probability >= 0 && probability <= 1)) {
    reject("a probability must be from 0 to 1; ", dnf::quoted_name(name), " was given ", probability);
  }
  return dnf::pair_of(probability);
}

void require_new(const dnf::NamedModel& model, std::string_view name) {
  if (name.empty()) reject("a name cannot be empty");
  if (model.names.contains(std::string(name))) reject(dnf::quoted_name(name), " is defined already");
}

}  // namespace

Model::Model() : data_(std::make_unique<Data>()) {}
Model::Model(Model&& other) noexcept = default;
Model& Model::operator=(Model&& other) noexcept = default;
Model::~Model() = default;

void Model::add_event(std::string_view name, double probability, std::string_view label) {
  dnf::NamedModel& model = data_->model;
  require_new(model, name);
  const dnf::ProbabilityPair pair = checked_pair(name, probability);
  const dnf::Literal event = model.instance.add_event(pair);
  model.names.emplace(name, dnf::NamedModel::Named{dnf::variable_of(event), std::string(label)});
  ++model.events;
}

void Model::add_gate(std::string_view name, std::size_t least, std::span<const Input> inputs,
                     std::string_view label) {
  dnf::NamedModel& model = data_->model;
  require_new(model, name);
  std::vector<dnf::Literal> literals;
  for (const Input& input : inputs) {
    const auto found = model.names.find(std::string(input.name));
    if (found == model.names.end())
      reject("the input ", dnf::quoted_name(input.name), " is not defined; add it before the gate");
    literals.push_back(dnf::make_literal(found->second.node, input.negated));
  }
  const dnf::Literal gate = model.instance.at_least(least, literals);
  model.names.emplace(name, dnf::NamedModel::Named{dnf::variable_of(gate), std::string(label)});
  model.instance.targets.push_back({{{core::Wide(1), gate}}, std::string(name), std::string(label)});
  for (const Input& input : inputs) data_->inputs.emplace(input.name);
}

void Model::set_probability(std::string_view name, double probability) {
  dnf::NamedModel& model = data_->model;
  const auto& [full_name, named] = model.find(name);
  const bool is_house_event = model.instance.is_house_event(named.node);
  if (is_house_event && !model.is_network && probability != 0 && probability != 1) {
    reject(dnf::quoted_name(full_name), " is a house event, which is false or true; give it 0 or 1");
  }
  model.set(named.node, checked_pair(name, probability));
  if (is_house_event && model.is_network) {  // this link or node can fail from now on
    model.instance.house_events[named.node] = false;
    ++model.events;
  }
}

std::vector<std::string> Model::targets(std::span<const std::string> names) const {
  std::vector<std::string> full;
  for (dnf::Target& target : data_->model.find_targets(names)) full.push_back(std::move(target.name));
  return full;
}

std::vector<std::string> Model::targets() const {
  std::vector<std::string> names;
  for (const dnf::Target& target : data_->model.instance.targets) {
    if (!data_->inputs.contains(target.name)) names.push_back(target.name);
  }
  return names;
}

}  // namespace dnfcount
