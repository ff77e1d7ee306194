#include "dnf/lineage/gate_table.hpp"

#include <tuple>

#include "core/error.hpp"
#include "core/random.hpp"

namespace dnfcount::dnf {
namespace {

/// Returns how many of the remaining inputs have to hold.
std::size_t drop_constants(std::size_t least, std::vector<Literal>& inputs) {
  std::erase(inputs, GateTable::kFalse);
  return least - std::min(least, std::erase(inputs, GateTable::kTrue));
}

}  // namespace

Literal GateTable::intern(std::uint32_t least, Cube inputs) {
  std::uint64_t hash = least;
  for (const Literal input : inputs) hash = core::Random::mix(hash + input + 1);
  for (auto [known, end] = by_hash_.equal_range(hash); known != end; ++known) {
    const Cube others = this->inputs(known->second);
    if (this->least(known->second) == least && std::ranges::equal(inputs, others))
      return make_literal(known->second);
  }
  if (at(size()) >= kMaxVariables) throw core::LimitError("a lineage can hold at most 2^30 gates");
  (inputs_ ? *inputs_ : inputs_.emplace()).push_back(inputs);
  least_.push_back(least);
  return make_literal(by_hash_.emplace(hash, at(size() - 1))->second);
}

Literal GateTable::all_of(std::vector<Literal>& inputs) {
  std::sort(inputs.begin(), inputs.end());
  inputs.erase(std::unique(inputs.begin(), inputs.end()), inputs.end());
  if (has_complementary_pair(inputs)) return kFalse;
  return inputs.size() == 1 ? inputs[0] : intern(static_cast<std::uint32_t>(inputs.size()), inputs);
}

Literal GateTable::at_least(std::size_t least, std::vector<Literal>& inputs) {
  least = drop_constants(least, inputs);
  if (least == 0 || least > inputs.size()) return least == 0 ? kTrue : kFalse;
  if (inputs.size() > kMaxCubes) throw core::LimitError("a gate would have over 2^31 - 1 inputs");
  if (least == inputs.size()) return all_of(inputs);
  if (least == 1) {
    for (Literal& input : inputs) input = negation(input);
    return negation(all_of(inputs));
  }
  std::sort(inputs.begin(), inputs.end());
  return intern(static_cast<std::uint32_t>(least), inputs);
}

Literal GateTable::combine(std::size_t least, std::vector<Literal>& inputs) {
  least = drop_constants(least, inputs);  // which may leave an "and" or an "or"
  if (inputs.size() < 2 || (least != 1 && least != inputs.size())) return at_least(least, inputs);
  const Literal flip = least == 1 ? 1 : 0;
  std::sort(inputs.begin(), inputs.end());
  inputs.erase(std::unique(inputs.begin(), inputs.end()), inputs.end());
  if (has_complementary_pair(inputs)) return kFalse ^ flip;
  std::vector<Literal> flat;
  flat.reserve(inputs.size());
  for (const Literal input : inputs) {
    const Literal own = input ^ flip;
    for (const Literal part : conjuncts(own)) flat.push_back(part);
  }
  return at_least(flat.size(), flat) ^ flip;
}

std::vector<bool> GateTable::cone(Cube roots, core::Pacer& pacer) const {
  std::vector<bool> needed(size());
  const auto need = [&](Cube literals) {
    for (const Literal literal : literals) {
      if (is_gate(variable_of(literal))) needed[place(variable_of(literal))] = true;
    }
    pacer.step(literals.size());
  };
  if (size() > 0) need(roots);
  for (std::size_t i = size(); i-- > 0;) {
    if (needed[i]) need(inputs(at(i)));
  }
  return needed;
}

GateOrder::GateOrder(const GateTable& table, Cube roots, std::span<const Variable> events,
                     Variable first_gate, core::Pacer& pacer)
    : events_(events), numbers_(table.size()) {
  const std::vector<bool> needed = table.cone(roots, pacer);
  std::vector<std::uint32_t> heights(table.size());
  std::vector<std::vector<Variable>> by_height;
  for (std::size_t i = 0; i < table.size(); ++i) {
    if (!needed[i]) continue;
    for (const Literal input : table.inputs(GateTable::at(i))) {
      if (GateTable::is_gate(variable_of(input)))
        heights[i] = std::max(heights[i], heights[GateTable::place(variable_of(input))] + 1);
    }
    by_height.resize(std::max<std::size_t>(by_height.size(), heights[i] + 1));
    by_height[heights[i]].push_back(GateTable::at(i));
  }
  for (const std::vector<Variable>& level : by_height) {
    std::vector<std::tuple<std::vector<Literal>, std::uint32_t, Variable>> sorted;
    for (const Variable gate : level) {
      std::vector<Literal> inputs(table.inputs(gate).begin(), table.inputs(gate).end());
      for (Literal& input : inputs) input = renumbered(input);
      std::sort(inputs.begin(), inputs.end());
      pacer.step(64 + 16 * inputs.size());
      sorted.emplace_back(std::move(inputs), table.least(gate), gate);
    }
    std::sort(sorted.begin(), sorted.end());
    for (auto& [inputs, least, gate] : sorted) {
      numbers_[GateTable::place(gate)] = first_gate + static_cast<Variable>(gates_.size());
      gates_.emplace_back(least, std::move(inputs));
    }
  }
}

}  // namespace dnfcount::dnf
