#include "dnf/lineage/choices.hpp"

#include <algorithm>

namespace dnfcount::dnf {

EncodedChoices::EncodedChoices(const Instance& stated, std::span<const Choice> choices, core::Watch& watch,
                               const ChoiceStyle& style)
    : stated_(stated), condition_(style.condition.value_or(0)) {
  if (choices.empty()) return;
  Instance& instance = encoded_.emplace();
  instance.variables = stated.variables;
  instance.weights = stated.weights;
  instance.halves_by_default = stated.halves_by_default;
  core::Pacer pacer(watch);
  ChoiceEncoder encoder(instance, stated.variables, stated.cubes.literals.size(), ChoiceEncoder::kMostCubes,
                        pacer);
  auto leader = style.leaders.begin();
  for (const Choice& choice : choices) {
    pacer.step(64 * choice.probabilities.size());
    std::vector<double> probabilities = choice.probabilities;
    const bool led = leader != style.leaders.end() && choice.first <= *leader && *leader < choice.end();
    if (led) {
      std::swap(probabilities[0], probabilities[*leader - choice.first]);
      exchanges_[choice.first] = *leader;
      exchanges_[*leader++] = choice.first;
    }
    Alternatives key{choice.first, choice.end(), led};
    key.weigh(probabilities, instance.weights);
    key.exhaustive = key.exhaustive && !style.keeps_none;
    encoder.add_key(key);
  }
  keys_.assign(encoder.keys().begin(), encoder.keys().end());

  std::vector<Literal> literals;
  const auto load = [&](Cube given) {
    pacer.step(4 * given.size() + 1);
    literals.clear();
    for (const Literal literal : given)
      literals.push_back(make_literal(exchanged(variable_of(literal)), is_negated(literal)));
  };
  for (std::size_t place = 0; place < stated.gates.size(); ++place) {
    const GateList::Gate gate = stated.gates[place];
    load(gate.inputs);
    for (Literal& input : literals) input = encoder.literal_for(input);
    instance.gates.add(gate.variable, gate.least, literals, gate.line);
  }
  for (std::size_t cube = 0; cube < stated.cubes.size(); ++cube) {
    load(stated.cubes[cube]);
    std::ranges::sort(literals);
    encoder.add_row(literals);
  }
  instance.stated_cubes = instance.cubes.size();
  if (!style.condition) return;
  load({&condition_, 1});
  condition_ = encoder.literal_for(literals[0]);
}

}  // namespace dnfcount::dnf
