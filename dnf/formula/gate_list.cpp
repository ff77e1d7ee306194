#include "dnf/formula/gate_list.hpp"

#include "core/error.hpp"
#include "core/text.hpp"

namespace dnfcount::dnf {

void GateList::add(Variable variable, std::uint32_t least, Cube inputs, std::uint64_t line) {
  const auto refuse = [&](std::string_view fault) {
    throw core::InputError(core::text("gate ", variable + 1, fault), line);
  };
  if (has(variable)) refuse(" is defined twice; give one of them another number");
  if (std::any_of(inputs.begin(), inputs.end(),
                  [&](Literal input) { return variable_of(input) == variable; })) {
    refuse(" is an input of itself, which is a cycle; remove that input");
  }
  if (used_.find(variable) != VariableMap::kAbsent) {
    refuse(
        " is an input of an earlier gate; define each gate before those that use it, so that there is no "
        "cycle");
  }
  defined_.insert(variable);
  for (const Literal input : inputs) used_.insert(variable_of(input));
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
