#include "dnf/engines/gate_kernels.hpp"

#include "dnf/engines/sliced.hpp"

namespace dnfcount::dnf {
namespace {

void draw_columns(const Variable* variables, const Word* thresholds, std::size_t count, core::Random seeds,
                  Block* columns) {
  RandomLanes random(seeds);
  for (Variable i = 0; i < count; ++i) random.column(thresholds, i).store(columns[variables[i]]);
}

void evaluate_gates(const Literal* inputs, const Word* starts, std::size_t count, const Block* columns,
                    Block* out) {
  for (std::size_t gate = 0; gate < count; ++gate) {
    Lanes lanes(kEveryLane);
    for (Word at = starts[gate]; at < starts[gate + 1]; ++at)
      lanes &= holds(inputs[at], columns[variable_of(inputs[at])]);
    lanes.store(out[gate]);
  }
}

bool feed_back(const Literal* inputs, std::size_t count, const Block* columns, Block* out) {
  Lanes changed(0);
  for (std::size_t gate = 0; gate < count; ++gate) {
    const Lanes lanes = holds(inputs[gate], columns[variable_of(inputs[gate])]);
    changed |= lanes ^ Lanes::load(out[gate]);
    lanes.store(out[gate]);
  }
  return !changed.none();
}

void sweep_back(const Literal* inputs, const Word* starts, std::size_t variables, const Variable* feedbacks,
                std::size_t count, Variable first, Block* columns) {
  const auto after_input = [&](std::size_t i) __attribute__((always_inline)) {
    const Variable after = variable_of(inputs[starts[feedbacks[i] - variables]]) + 1;
    return after > first ? after : first;
  };
  for (std::size_t i = count; i-- > 0;) {
    const Variable begin = i == 0 ? first : after_input(i - 1);
    evaluate_gates(inputs, starts + (begin - variables), after_input(i) - begin, columns, columns + begin);
    evaluate_gates(inputs, starts + (feedbacks[i] - variables), 1, columns, columns + feedbacks[i]);
  }
}

}  // namespace
}  // namespace dnfcount::dnf

template <>
const dnfcount::dnf::GateKernels&
dnfcount::core::kernel_table<dnfcount::dnf::GateKernels, dnfcount::core::kIsa>() {
  static constexpr dnf::GateKernels kTable{dnf::draw_columns, dnf::evaluate_gates, dnf::feed_back,
                                           dnf::sweep_back};
  return kTable;
}
