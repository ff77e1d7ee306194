// A core's key is all of its gates and probabilities, so no result rests on a hash. Cores that are equal but
// for their numbering are not recognised, which only costs time.

#include "dnf/solve/importance/known_cores.hpp"

namespace dnfcount::dnf {

KnownCores::Entry* KnownCores::find(const Formula& core, core::Watch& watch) {
  constexpr double kEntryBytes = 400;
  constexpr double kVariableBytes = sizeof(ProbabilityPair) + sizeof(Derivative);
  const Distribution& distribution = core.distribution();
  const double bytes = kEntryBytes + 16 * core.size() + kVariableBytes * distribution.variables();
  if (core.is_flat() || distribution.integral() || bytes > memory_) return nullptr;

  const Circuit& circuit = core.gates().circuit;
  core::Pacer pacer(watch);
  Key key;
  auto& [gates, weights] = key;
  gates.push_back(core.gates().outputs[0]);
  for (Variable gate = circuit.variables(); gate < circuit.size(); ++gate) {
    const Cube inputs = circuit.inputs(gate);
    gates.push_back(static_cast<std::uint32_t>(inputs.size()));
    gates.push_back(circuit.is_feedback(gate) ? circuit.loop_of(gate).first
                                              : static_cast<std::uint32_t>(circuit.least(gate)));
    gates.insert(gates.end(), inputs.begin(), inputs.end());
    pacer.step(4 + inputs.size());
  }
  weights.reserve(circuit.variables());
  for (Variable variable = 0; variable < circuit.variables(); ++variable, pacer.step(4))
    weights.push_back(distribution.pair(make_literal(variable)));

  if (const auto known = entries_.find(key); known != entries_.end()) return &known->second;
  if (bytes_ + bytes > memory_) return nullptr;
  bytes_ += bytes;
  return &entries_[std::move(key)];
}

}  // namespace dnfcount::dnf
