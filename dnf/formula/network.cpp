#include "dnf/formula/network.hpp"

#include "core/error.hpp"

namespace dnfcount::dnf {

Literal Network::add(Vertex vertex, Cube inputs) {
  if (size() >= kMaxVariables) throw core::LimitError("there would be over 2^31 - 1 events and gates");
  nodes_.push_back(vertex);
  inputs_.push_back(inputs);
  return make_literal(size() - 1);
}

Literal Network::event(const Distribution::Pair& probabilities) {
  const Literal node = add({Kind::gate, 0}, {});
  replace(variable_of(node), probabilities);
  return node;
}

Literal Network::at_least(std::size_t least, Cube inputs) {
  if (inputs.size() > kMaxCubes) throw core::LimitError("a gate would have over 2^31 - 1 inputs");
  return add({Kind::gate, static_cast<std::uint32_t>(std::min(least, inputs.size() + 1))}, inputs);
}

Literal Network::parity(Cube inputs) {
  if (inputs.empty()) return constant(false);
  Literal odd = inputs.back();
  for (std::size_t i = inputs.size() - 1; i-- > 0;) {
    const Literal only_this = all_of(std::array{inputs[i], negation(odd)});
    const Literal only_those = all_of(std::array{negation(inputs[i]), odd});
    odd = any_of(std::array{only_this, only_those});
  }
  return odd;
}

std::vector<bool> Network::cone(Cube tops, core::Pacer& pacer) const {
  std::vector<bool> needed(size());
  for (const Literal top : tops) needed[variable_of(top)] = true;
  for (Variable node = size(); node-- > 0; pacer.step()) {
    if (!needed[node] || is_event(node)) continue;
    for (const Literal input : inputs(node)) needed[variable_of(input)] = true;
    pacer.step(inputs(node).size());
  }
  return needed;
}

void Network::replace(Variable node, const Distribution::Pair& probabilities) {
  if (is_event(node)) {
    pairs_[nodes_[node].number] = probabilities;
    return;
  }
  nodes_[node] = {Kind::event, static_cast<std::uint32_t>(pairs_.size())};
  pairs_.push_back(probabilities);
}

}  // namespace dnfcount::dnf
