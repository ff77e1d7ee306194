#include "dnf/io/psa/house_settings.hpp"

namespace dnfcount::dnf::psa {

HouseSettings::HouseSettings(NamedModel& model, core::Watch& watch) : model_(model), pacer_(watch) {
  flavours_.push_back({&numbers_.emplace(Values(), kNone).first->first});
}

HouseSettings::Setting HouseSettings::with(Setting setting, Variable house_event, bool value) {
  Values values = *flavours_[setting].values;
  values[house_event] = value;
  work_ += static_cast<double>(values.size());
  pacer_.step(32 * values.size());
  const auto [known, is_new] = numbers_.emplace(std::move(values), flavours_.size());
  if (is_new) flavours_.push_back({&known->first});
  return known->second;
}

Literal HouseSettings::under(Setting setting, Literal node) {
  if (setting == kNone) return node;
  Instance& instance = model_.instance;
  Flavour& flavour = flavours_[setting];
  std::vector<Variable> stack = {variable_of(node)};
  std::vector<Literal> inputs;
  while (!stack.empty()) {
    const Variable top = stack.back();
    const std::size_t height = stack.size();
    if (flavour.nodes.contains(top)) {
      stack.pop_back();
      continue;
    }
    inputs.clear();
    const GateList::Gate gate =
        instance.gates.has(top) ? instance.gates[instance.gates.find(top)] : GateList::Gate();
    for (const Literal input : gate.inputs) {
      const auto known = flavour.nodes.find(variable_of(input));
      if (known == flavour.nodes.end()) stack.push_back(variable_of(input));
      inputs.push_back(known == flavour.nodes.end() ? input : known->second ^ input % 2);
    }
    work_ += 1 + static_cast<double>(inputs.size()) / 8;
    pacer_.step(16 + 8 * inputs.size());
    if (stack.size() > height) continue;  // it comes up again after its inputs
    Literal result = make_literal(top);
    if (const auto value = flavour.values->find(top); value != flavour.values->end()) {
      result = instance.constant(value->second);
    } else if (!std::equal(inputs.begin(), inputs.end(), gate.inputs.begin())) {
      result = instance.at_least(gate.least, inputs);
      model_.copies.emplace(top, variable_of(result));
    }
    flavour.nodes.emplace(top, result);
  }
  return flavour.nodes.at(variable_of(node)) ^ node % 2;
}

}  // namespace dnfcount::dnf::psa
