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
  definitions_.push_back({variable, least, line});
  inputs_.push_back(inputs);
}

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
