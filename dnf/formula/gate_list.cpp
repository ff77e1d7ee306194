#include "dnf/formula/gate_list.hpp"

#include "core/error.hpp"
#include "core/text.hpp"

namespace dnfcount::dnf {

void GateList::add(Variable variable, std::uint32_t least, Cube inputs, std::uint64_t line) {
  if (has(variable)) {
    throw core::InputError(
        core::text("gate ", variable + 1, " is defined twice; give one of them another number"), line);
  }
  defined_.insert(variable);
  for (const Literal input : is_ordered_ ? inputs : Cube()) used_.insert(variable_of(input));
  is_ordered_ = is_ordered_ && used_.find(variable) == VariableMap::kAbsent;
  const auto attainable = static_cast<std::uint32_t>(std::min<std::size_t>(least, inputs.size() + 1));
  definitions_.push_back({variable, attainable, inputs_.size(), line});
  inputs_.push_back(inputs);
}

void GateList::redefine(Variable gate, std::uint32_t least, Cube inputs) {
  Definition& definition = definitions_[defined_.find(gate)];
  removed_ += (least == kRemoved ? 1 : 0) - (definition.least == kRemoved ? 1 : 0);
  definition.least = least;
  definition.inputs = inputs_.size();
  inputs_.push_back(inputs);
}

void GateList::redirect(Variable gate, Literal earlier) { redefine(gate, 1, {&earlier, 1}); }

void GateList::remove(Variable gate) { redefine(gate, kRemoved, {}); }

void GateList::check(const Weights& weights) const {
  if (empty()) return;
  for (const Weights::Entry& entry : weights.entries()) {
    if (!has(entry.variable)) continue;
    throw core::InputError(
        core::text("variable ", entry.variable + 1, " is a gate, whose inputs decide it; remove its weight"),
        entry.line);
  }
}

}  // namespace dnfcount::dnf
