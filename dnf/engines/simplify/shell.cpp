#include "dnf/engines/simplify/shell.hpp"

namespace dnfcount::dnf {

std::size_t Shell::add(Layer layer) {
  if (layer.core) cores_.push_back(layer.core.get());
  layers_.push_back(std::move(layer));
  return layers_.size() - 1;
}

Chance Shell::evaluate(std::span<const Chance> cores) const {
  std::vector<Chance> values;
  auto next_core = cores.begin();
  for (const Layer& layer : layers_) {
    Chance term = layer.core ? layer.rest * *next_core++ : layer.rest;
    for (const std::size_t factor : layer.factors) term = term * values[factor];
    values.push_back(layer.settled + term);
  }
  return values.back();
}

std::vector<core::Wide> Shell::offsets(const core::Wide& whole) const {
  std::vector<core::Wide> of_layers(layers_.size(), whole);
  std::vector<core::Wide> of_cores(cores_.size());
  auto next_core = of_cores.rbegin();
  for (std::size_t i = layers_.size(); i-- > 0;) {
    const Layer& layer = layers_[i];
    // A rest that has been rounded to 0 is below 2^-100 of what is settled.
    const core::Wide inside = layer.rest.value.is_zero()
                                  ? core::Wide(1, 100)
                                  : (of_layers[i] + layer.settled.value) / layer.rest.value;
    if (layer.core) *next_core++ = inside;
    for (const std::size_t factor : layer.factors) of_layers[factor] = inside;
  }
  return of_cores;
}

}  // namespace dnfcount::dnf
