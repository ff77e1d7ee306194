#include "dnf/lineage/gate_table.hpp"

#include <numeric>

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

EventGate GateTable::copy(Variable gate) const {
  EventGate copied{{inputs(gate).begin(), inputs(gate).end()}, 0, std::nullopt};
  if (const Topology* own = topology(gate)) {
    copied.topology = *own;
  } else {
    copied.least = least(gate);
  }
  return copied;
}

template <class IsSame>
Literal GateTable::find_or_add(std::uint64_t hash, std::uint32_t least, Cube inputs, IsSame is_same) {
  for (const Literal input : inputs) hash = core::Random::mix(hash + input + 1);
  for (auto [known, end] = by_hash_.equal_range(hash); known != end; ++known) {
    const Cube others = this->inputs(known->second);
    if (is_same(known->second) && std::ranges::equal(inputs, others)) return make_literal(known->second);
  }
  if (at(size()) >= kMaxVariables) throw core::LimitError("a lineage can hold at most 2^30 gates");
  (inputs_ ? *inputs_ : inputs_.emplace()).push_back(inputs);
  least_.push_back(least);
  return make_literal(by_hash_.emplace(hash, at(size() - 1))->second);
}

Literal GateTable::intern(std::uint32_t least, Cube inputs) {
  return find_or_add(least, least, inputs, [&](Variable gate) { return this->least(gate) == least; });
}

Literal GateTable::network(Topology topology, std::vector<Literal>& inputs) {
  if (const std::optional<bool> value = topology.simplify(inputs)) return *value ? kTrue : kFalse;
  if (inputs.size() > kMaxCubes) throw core::LimitError("a gate would have over 2^31 - 1 inputs");
  std::uint64_t hash = kFirstNetwork;
  for (const auto [from, to] : topology.links)
    hash = core::Random::mix(hash + (std::uint64_t{from} << 32 | to));
  const std::size_t known = size();
  const Literal gate = find_or_add(
      hash, kFirstNetwork + static_cast<std::uint32_t>(topologies_.size()), inputs,
      [&](Variable other) { return this->topology(other) && *this->topology(other) == topology; });
  if (size() > known) {
    topology_bytes_ += sizeof topology + sizeof(Topology::Ends) * topology.links.capacity();
    topologies_.push_back(std::move(topology));
  }
  return gate;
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
    std::vector<EventGate> copies;
    copies.reserve(level.size());
    for (const Variable node : level) {
      EventGate& gate = copies.emplace_back(table.copy(node));
      for (Literal& input : gate.inputs) input = renumbered(input);
      if (gate.topology) {
        gate.topology->sort_parallel(gate.inputs);
      } else {
        std::sort(gate.inputs.begin(), gate.inputs.end());
      }
      pacer.step(64 + 16 * gate.inputs.size());
    }
    std::vector<std::size_t> sorted(level.size());
    std::iota(sorted.begin(), sorted.end(), 0);
    std::sort(sorted.begin(), sorted.end(),
              [&](std::size_t a, std::size_t b) { return copies[a] < copies[b]; });
    for (const std::size_t i : sorted) {
      numbers_[GateTable::place(level[i])] = first_gate + static_cast<Variable>(gates_.size());
      gates_.push_back(std::move(copies[i]));
    }
  }
}

}  // namespace dnfcount::dnf
