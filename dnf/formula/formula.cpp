#include "dnf/formula/formula.hpp"

#include "dnf/formula/expansion.hpp"

namespace dnfcount::dnf {

namespace {

CubeList output_as_cube(const WeightedCircuit& gates) {
  CubeList cubes;
  cubes.push_back(gates.outputs);
  return cubes;
}

}  // namespace

Formula::Formula(WeightedCircuit gates, core::Watch& watch) { take_gates(std::move(gates), watch); }

// Where gates are a large part, they are kept, since decomposing them first may solve the formula exactly.
Formula::Formula(WeightedCircuit gates, const CubeList& cubes, core::Watch& watch) {
  constexpr double kMostlyCubes = 8;
  const auto size = static_cast<double>(cubes.literals.size() + cubes.size());
  if (kMostlyCubes * gates.size() <= size &&
      expanded_size(gates.circuit, cubes, watch) <= kNearlyFlat * size) {
    dnf_ = std::make_unique<Dnf>(std::move(gates.distribution), expand(gates.circuit, cubes, watch));
    dnf_size_ = dnf_->size();
    return;
  }
  gates.outputs = {gates.circuit.any_cube(cubes, watch)};
  take_gates(std::move(gates), watch);
}

void Formula::take_gates(WeightedCircuit gates, core::Watch& watch) {
  gates_ = std::make_unique<WeightedCircuit>(std::move(gates));
  dnf_size_ = expanded_size(gates_->circuit, output_as_cube(*gates_), watch);
}

const Dnf& Formula::dnf(core::Watch& watch) const {
  if (!dnf_)
    dnf_ =
        std::make_unique<Dnf>(gates_->distribution, expand(gates_->circuit, output_as_cube(*gates_), watch));
  return *dnf_;
}

void Formula::flatten(core::Watch& watch) {
  dnf_size_ = dnf(watch).size();
  gates_.reset();
}

}  // namespace dnfcount::dnf
