// This is parallel-pattern single-fault simulation, from the testing of circuits. After a flip, only the
// gates that have a changed input are evaluated again, from the lowest up, and the change usually dies out
// after a few. Wide gates are split into trees first, so that one changed input of a million costs a few
// steps.

#include "dnf/engines/simulation/fault_simulator.hpp"

#include <bit>
#include <numeric>

#include "dnf/engines/costs.hpp"
#include "dnf/engines/cube_weights.hpp"

namespace dnfcount::dnf {
namespace {

using core::Block;

constexpr std::size_t kMostInputs = 6;
/// How many variables or gates a kernel takes between two polls.
constexpr std::size_t kFlipStretch = 1 << 12;

}  // namespace

FaultSimulator::FaultSimulator(const WeightedCircuit& cone, core::Context& context)
    : kernels_(core::kernels<GateKernels>(context.isa())), watch_(context.watch()) {
  const Circuit& circuit = cone.circuit;
  core::Pacer pacer(watch_);
  std::vector<Literal> copies;
  for (Variable variable = 0; variable < circuit.variables(); ++variable, pacer.step(4)) {
    const ProbabilityPair marginal = cone.distribution.pair(make_literal(variable));
    variables_.push_back(variable);
    thresholds_.push_back(threshold_of(marginal[0].to_double(), marginal[1].to_double()));
    copies.push_back(make_literal(variable));
  }
  for (Variable gate = circuit.variables(); gate < circuit.size(); ++gate) {
    std::vector<Literal> inputs;
    for (const Literal input : circuit.inputs(gate)) inputs.push_back(copies[variable_of(input)] ^ input % 2);
    pacer.step(8 + 4 * inputs.size());
    copies.push_back(add_gate(std::move(inputs)));
  }
  top_ = copies[variable_of(cone.outputs[0])] ^ cone.outputs[0] % 2;
  list_parents();
}

Literal FaultSimulator::add_gate(std::vector<Literal> inputs) {
  const auto add = [&](Cube some) {
    gates_.push_back(some);
    return make_literal(static_cast<Variable>(size() - 1));
  };
  while (inputs.size() > kMostInputs) {
    std::size_t kept = 0;
    for (std::size_t at = 0; at < inputs.size(); at += kMostInputs)
      inputs[kept++] = add(Cube(inputs).subspan(at, std::min(kMostInputs, inputs.size() - at)));
    inputs.resize(kept);
  }
  return add(inputs);
}

void FaultSimulator::list_parents() {
  parents_.starts.assign(size() + 2, 0);
  for (const Literal input : gates_.literals) ++parents_.starts[std::size_t{variable_of(input)} + 2];
  std::partial_sum(parents_.starts.begin(), parents_.starts.end(), parents_.starts.begin());
  parents_.literals.resize(gates_.literals.size());
  uses_.resize(2 * size());
  uses_[top_] = true;
  core::Pacer pacer(watch_);
  for (auto gate = static_cast<Variable>(size()); gate-- > variables_.size(); pacer.step(32)) {
    for (const Literal input : gates_[gate - variables_.size()]) {
      parents_.literals[parents_.starts[std::size_t{variable_of(input)} + 1]++] = gate;
      if (uses_[make_literal(gate)]) uses_[input] = true;
      if (uses_[make_literal(gate, true)]) uses_[negation(input)] = true;
    }
  }
}

double FaultSimulator::block_cost() const {
  return cost::kSampleBlock + cost::draw_column(false) * static_cast<double>(variables_.size()) +
         cost::kSlicedGate * static_cast<double>(gates_.size()) +
         cost::sliced_literal(static_cast<double>(size())) * static_cast<double>(gates_.literals.size());
}

void FaultSimulator::run_block(std::span<const Variable> variables, core::Random random, Scratch& scratch,
                               std::span<Pivots> found) const {
  core::Pacer pacer(watch_);
  scratch.columns.resize(size());
  scratch.queued.resize(size());
  Block* columns = scratch.columns.data();
  for (std::size_t at = 0; at < variables_.size(); at += kFlipStretch, pacer.step(16 * kFlipStretch)) {
    kernels_.draw_columns(&variables_[at], &thresholds_[at], std::min(kFlipStretch, variables_.size() - at),
                          random.fork(at), columns);
  }
  for (std::size_t at = 0; at < gates_.size(); at += kFlipStretch, pacer.step(8 * kFlipStretch)) {
    kernels_.evaluate_gates(gates_.literals.data(), &gates_.starts[at],
                            std::min(kFlipStretch, gates_.size() - at), columns,
                            columns + variables_.size() + at);
  }
  for (std::size_t i = 0; i < variables.size(); ++i) found[i] += flip(variables[i], scratch, pacer);
}

void FaultSimulator::change(Variable node, const Block& column, Scratch& scratch) const {
  scratch.changed.emplace_back(node, std::exchange(scratch.columns[node], column));
  for (const Variable parent : parents_[node]) {
    if (scratch.queued[parent]) continue;
    scratch.queued[parent] = true;
    scratch.queue.push_back(parent);
    std::push_heap(scratch.queue.begin(), scratch.queue.end(), std::greater<>());
  }
}

FaultSimulator::Pivots FaultSimulator::flip(Variable variable, Scratch& scratch, core::Pacer& pacer) const {
  Pivots pivots;
  const Block top = scratch.columns[variable_of(top_)];
  const Block own = scratch.columns[variable];
  Block column = own;
  for (std::uint64_t& word : column.words) word = ~word;
  change(variable, column, scratch);
  for (std::vector<Variable>& queue = scratch.queue; !queue.empty(); ++pivots.gates, pacer.step(8)) {
    std::pop_heap(queue.begin(), queue.end(), std::greater<>());
    const Variable gate = queue.back();
    queue.pop_back();
    scratch.queued[gate] = false;
    kernels_.evaluate_gates(gates_.literals.data(), &gates_.starts[gate - variables_.size()], 1,
                            scratch.columns.data(), &column);
    if (!std::equal(column.words, column.words + core::kBlockWords, scratch.columns[gate].words))
      change(gate, column, scratch);
  }
  // The pivotal literal is the one that held where the top did, or failed where the top did.
  for (unsigned w = 0; w < core::kBlockWords; ++w) {
    const std::uint64_t turned = top.words[w] ^ scratch.columns[variable_of(top_)].words[w];
    const std::uint64_t against = top.words[w] ^ own.words[w] ^ (is_negated(top_) ? ~std::uint64_t{0} : 0);
    pivots.hits[0] += std::popcount(turned & ~against);
    pivots.hits[1] += std::popcount(turned & against);
  }
  for (const auto& [node, before] : scratch.changed) scratch.columns[node] = before;
  scratch.changed.clear();
  return pivots;
}

}  // namespace dnfcount::dnf
