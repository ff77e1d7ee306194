// Building and changing a Model.

#include "dnf/api/access.hpp"
#include "dnf/formula/network.hpp"
#include "dnf/io/top_gates.hpp"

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

std::vector<dnf::Literal> literals_of(const dnf::NamedModel& model, std::span<const Model::Input> inputs) {
  std::vector<dnf::Literal> literals;
  for (const Model::Input& input : inputs) {
    const auto found = model.names.find(std::string(input.name));
    if (found == model.names.end()) {
      reject("the input ", dnf::quoted_name(input.name),
             " is not defined; add it before the gate, or declare it if it is a gate of a loop");
    }
    literals.push_back(dnf::make_literal(found->second.node, input.negated));
  }
  return literals;
}

void require_undefined(const detail::ModelAccess::Data& data, std::string_view name) {
  if (data.model.has_phases_or_deletions)
    reject("the model's phases or delete-terms would not apply to a gate that is added; define it in a file");
  if (!data.declared.contains(name)) require_new(data.model, name);
}

/// Defines a gate that is new or declared. `used` are the names that it depends on directly.
void define_gate(detail::ModelAccess::Data& data, std::string_view name, std::size_t least, dnf::Cube inputs,
                 std::span<const Model::Input> used, std::string_view label) {
  dnf::NamedModel& model = data.model;
  const std::string own(name);
  dnf::Variable gate = 0;
  if (data.declared.erase(own) > 0) {
    gate = model.names.at(own).node;
    model.instance.gates.add(gate, static_cast<std::uint32_t>(std::min(least, inputs.size() + 1)), inputs, 0);
  } else {
    gate = dnf::variable_of(model.instance.at_least(least, inputs));
  }
  model.names[own] = {gate, std::string(label)};
  model.instance.targets.push_back({{{core::Wide(1), dnf::make_literal(gate)}}, own, std::string(label)});
  std::vector<std::string>& names = data.inputs[own];
  for (const Model::Input& input : used) names.emplace_back(input.name);
}

/// Adds the gate that the first of the `terminals` reaches the others. With none, all nodes are terminals.
void add_network(detail::ModelAccess::Data& data, std::string_view name, std::span<const Model::Link> links,
                 bool undirected, std::span<const std::string_view> terminals, std::string_view label) {
  require_undefined(data, name);
  dnf::Network network;
  std::unordered_map<std::string_view, std::uint32_t> numbers;
  std::vector<std::uint32_t> nodes;
  const auto number_of = [&](std::string_view node) {
    const auto [known, is_new] = numbers.try_emplace(node);
    if (is_new) known->second = nodes.emplace_back(network.add_node());
    return known->second;
  };
  std::vector<Model::Input> used;
  for (const Model::Link& link : links) {
    network.links.push_back(
        {number_of(link.from), number_of(link.to), undirected, literals_of(data.model, link.works_if)});
    used.insert(used.end(), link.works_if.begin(), link.works_if.end());
  }
  if (!terminals.empty()) nodes.clear();
  for (const std::string_view terminal : terminals) {
    if (!numbers.contains(terminal))
      reject("the terminal ", dnf::quoted_name(terminal), " is not a node, since no link ends at it");
    nodes.push_back(numbers[terminal]);
  }
  network.set_terminals(nodes);
  core::Watch endless;
  core::Pacer pacer(endless);
  const dnf::Literal reached = dnf::add_reachability(data.model.instance, network, pacer);
  define_gate(data, name, 1, {&reached, 1}, used, label);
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
  require_undefined(*data_, name);
  define_gate(*data_, name, least, literals_of(data_->model, inputs), inputs, label);
}

void Model::declare_gate(std::string_view name) {
  dnf::NamedModel& model = data_->model;
  require_new(model, name);
  model.names.emplace(name, dnf::NamedModel::Named{model.instance.add_variable()});
  data_->declared.emplace(name);
  data_->may_have_loops = true;
}

void Model::add_connected(std::string_view name, const std::vector<Link>& links,
                          const std::vector<std::string_view>& terminals, std::string_view label) {
  add_network(*data_, name, links, true, terminals, label);
}

void Model::add_reaches(std::string_view name, const std::vector<Link>& links, std::string_view source,
                        std::string_view target, std::string_view label) {
  add_network(*data_, name, links, false, std::array{source, target}, label);
}

void Model::set_probability(std::string_view name, double probability) {
  dnf::NamedModel& model = data_->model;
  if (model.set_frequency(name, checked_pair(name, probability)[0])) return;
  const auto& [full_name, named] = model.find(name);
  const bool is_house_event = model.instance.is_house_event(named.node);
  if (is_house_event && !model.is_network && probability != 0 && probability != 1) {
    reject(dnf::quoted_name(full_name), " is a house event, which is false or true; give it 0 or 1");
  }
  model.set(named.node, checked_pair(name, probability));
  data_->declared.erase(full_name);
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
  const std::vector<dnf::Target>& all = data_->model.instance.targets;
  std::unordered_map<std::string_view, std::uint32_t> numbers;
  for (std::uint32_t i = 0; i < all.size(); ++i) numbers.emplace(all[i].name, i);
  std::vector<std::vector<std::uint32_t>> uses(all.size());
  for (const auto& [gate, inputs] : data_->inputs) {
    for (const std::string& input : inputs) {
      if (numbers.contains(input)) uses[numbers[gate]].push_back(numbers[input]);
    }
  }
  core::Watch endless;
  core::Pacer pacer(endless);
  const std::vector<bool> is_top = dnf::find_top_gates(uses, pacer);
  std::vector<std::string> names;
  for (std::size_t i = 0; i < all.size(); ++i) {
    if (is_top[i]) names.push_back(all[i].name);
  }
  return names;
}

}  // namespace dnfcount
