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

/// The "and" of a gate's inputs, but for that of the node `except`.
DNFCOUNT_INLINE Lanes other_inputs(const FaultCircuit& circuit, Variable gate, Variable except) {
  Lanes lanes(kEveryLane);
  const Word* range = circuit.input_starts + (gate - circuit.variables);
  for (Word at = range[0]; at < range[1]; ++at) {
    const Literal input = circuit.inputs[at];
    if (variable_of(input) != except) lanes &= holds(input, circuit.columns[variable_of(input)]);
  }
  return lanes;
}

Word observe_stem(const FaultCircuit circuit, Variable stem) {
  const Lanes output = Lanes::load(circuit.columns[circuit.output]);
  std::size_t changes = 0;
  Word last = 0;
  const auto change = [&](Variable node, const Lanes& lanes) __attribute__((always_inline)) {
    circuit.changed[changes] = node;
    Lanes::load(circuit.columns[node]).store(circuit.before[changes++]);
    lanes.store(circuit.columns[node]);
    for (Word at = circuit.parent_starts[node]; at < circuit.parent_starts[node + 1]; ++at) {
      const Word parent = circuit.parents[at];
      circuit.queue[parent / 64] |= Word{1} << parent % 64;
      circuit.queued_words[parent / 4096] |= Word{1} << parent / 64 % 64;
      last = parent > last ? parent : last;
    }
  };
  change(stem, ~Lanes::load(circuit.columns[stem]));
  Word evaluated = 0;
  for (Word group = stem / 4096; group <= last / 4096; ++group) {
    while (circuit.queued_words[group] != 0) {
      const Word word = 64 * group + core::trailing_zeros(circuit.queued_words[group]);
      for (Word& queued = circuit.queue[word]; queued != 0; ++evaluated) {
        const auto gate = static_cast<Variable>(64 * word + core::trailing_zeros(queued));
        queued &= queued - 1;
        const Lanes lanes = other_inputs(circuit, gate, gate);
        if (!(lanes ^ Lanes::load(circuit.columns[gate])).none()) change(gate, lanes);
      }
      circuit.queued_words[group] &= ~(Word{1} << word % 64);
    }
  }
  (output ^ Lanes::load(circuit.columns[circuit.output])).store(circuit.observed[stem]);
  for (std::size_t i = 0; i < changes; ++i)
    Lanes::load(circuit.before[i]).store(circuit.columns[circuit.changed[i]]);
  return evaluated;
}

Word observe(const FaultCircuit& circuit, Variable node) {
  const Word* range = circuit.parent_starts + node;
  if (node == circuit.output || range[1] - range[0] != 1) return observe_stem(circuit, node);
  const Variable parent = circuit.parents[range[0]];
  (Lanes::load(circuit.observed[parent]) & other_inputs(circuit, parent, node)).store(circuit.observed[node]);
  return 1;
}

void count_agreement(const Block& lanes, const Block& a, const Block& b, Word* counts) {
  const Lanes all = Lanes::load(lanes);
  if (all.none()) return;
  const Lanes differ = Lanes::load(a) ^ Lanes::load(b);
  counts[0] += (all & ~differ).count();
  counts[1] += (all & differ).count();
}

}  // namespace
}  // namespace dnfcount::dnf

template <>
const dnfcount::dnf::GateKernels&
dnfcount::core::kernel_table<dnfcount::dnf::GateKernels, dnfcount::core::kIsa>() {
  static constexpr dnf::GateKernels kTable{dnf::draw_columns, dnf::evaluate_gates, dnf::feed_back,
                                           dnf::sweep_back,   dnf::observe,        dnf::count_agreement};
  return kTable;
}
