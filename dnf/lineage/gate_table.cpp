#include "dnf/lineage/gate_table.hpp"

#include <numeric>
#include <tuple>

#include "core/error.hpp"
#include "core/paced.hpp"
#include "core/random.hpp"

namespace dnfcount::dnf {
namespace {

/// Returns how many of the remaining inputs have to hold.
std::size_t drop_constants(std::size_t least, std::span<Literal>& inputs) {
  std::size_t kept = 0;
  for (const Literal input : inputs) {
    if (variable_of(input) != GateTable::kConstant) inputs[kept++] = input;
    if (input == GateTable::kTrue && least > 0) --least;
  }
  inputs = inputs.first(kept);
  return least;
}

std::span<Literal> sorted_without_repeats(std::span<Literal> inputs) {
  if (!std::is_sorted(inputs.begin(), inputs.end())) std::sort(inputs.begin(), inputs.end());
  return {inputs.begin(), std::unique(inputs.begin(), inputs.end())};
}

}  // namespace

bool EventGate::operator<(const EventGate& other) const {
  const auto order = std::lexicographical_compare_three_way(inputs.begin(), inputs.end(),
                                                            other.inputs.begin(), other.inputs.end());
  return order != 0 ? order < 0 : std::tie(least, topology) < std::tie(other.least, other.topology);
}

void GateTable::enter(Slot slot) {
  std::size_t place = slot.hash;
  while (slots_[place & (slots_.size() - 1)].gate != 0) ++place;
  slots_[place & (slots_.size() - 1)] = slot;
}

EventGate GateTable::copy(Variable gate) const {
  EventGate copied;
  copied.inputs.append(inputs(gate));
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
  const auto short_hash = static_cast<std::uint32_t>(hash);
  if (2 * size() >= slots_.size()) {
    constexpr std::size_t kFewestSlots = 16;
    for (const Slot& slot : std::exchange(slots_, {std::max(2 * slots_.size(), kFewestSlots), Slot()})) {
      if (slot.gate != 0) enter(slot);
    }
  }
  for (std::size_t next = short_hash; slots_[next & (slots_.size() - 1)].gate != 0; ++next) {
    const Slot known = slots_[next & (slots_.size() - 1)];
    if (known.hash == short_hash && is_same(known.gate) &&
        std::ranges::equal(inputs, this->inputs(known.gate)))
      return make_literal(known.gate);
  }
  if (at(size()) >= kMaxVariables) throw core::LimitError("a lineage can hold at most 2^30 gates");
  (inputs_ ? *inputs_ : inputs_.emplace()).push_back(inputs);
  least_.push_back(least);
  enter({short_hash, at(size() - 1)});
  return make_literal(at(size() - 1));
}

Literal GateTable::intern(std::uint32_t least, Cube inputs) {
  return find_or_add(least, least, inputs, [&](Variable gate) { return this->least(gate) == least; });
}

Literal GateTable::network(Topology topology, Cube links) {
  std::vector<Literal> inputs(links.begin(), links.end());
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

Literal GateTable::all_of(std::span<Literal> inputs) {
  inputs = sorted_without_repeats(inputs);
  if (has_complementary_pair(inputs)) return kFalse;
  return inputs.size() == 1 ? inputs[0] : intern(static_cast<std::uint32_t>(inputs.size()), inputs);
}

Literal GateTable::at_least(std::size_t least, std::span<Literal> inputs) {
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

Literal GateTable::combine(std::size_t least, std::span<Literal> inputs) {
  least = drop_constants(least, inputs);  // which may leave an "and" or an "or"
  if (inputs.size() < 2 || (least != 1 && least != inputs.size())) return at_least(least, inputs);
  const Literal flip = least == 1 ? 1 : 0;
  inputs = sorted_without_repeats(inputs);
  if (has_complementary_pair(inputs)) return kFalse ^ flip;
  core::Buffer<Literal> flat;
  for (const Literal input : inputs) {
    const Literal own = input ^ flip;
    for (const Literal part : conjuncts(own)) flat.push_back(part);
  }
  return at_least(flat.size(), flat) ^ flip;
}

core::Buffer<bool> GateTable::cone(Cube roots, core::Pacer& pacer) const {
  core::Buffer<bool> needed(size(), false);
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
  if (table.size() == 0) return;
  const core::Buffer<bool> needed = table.cone(roots, pacer);
  core::Buffer<std::uint32_t> heights(table.size(), 0);
  core::Buffer<std::uint64_t> by_height;  // a gate's height over its place
  for (std::size_t i = 0; i < table.size(); ++i) {
    if (!needed[i]) continue;
    for (const Literal input : table.inputs(GateTable::at(i))) {
      if (GateTable::is_gate(variable_of(input)))
        heights[i] = std::max(heights[i], heights[GateTable::place(variable_of(input))] + 1);
    }
    by_height.push_back(std::uint64_t{heights[i]} << 32 | i);
  }
  core::sort<std::uint64_t>(by_height, pacer);
  const auto place_of = [&](std::size_t i) { return static_cast<std::uint32_t>(by_height[i]); };
  gates_.reserve(by_height.size());
  core::Buffer<std::uint32_t> sorted;
  for (std::size_t first = 0; first < by_height.size(); first = gates_.size()) {
    for (std::size_t i = first; i < by_height.size() && by_height[i] >> 32 == by_height[first] >> 32; ++i) {
      EventGate& gate = gates_.emplace_back(table.copy(GateTable::at(place_of(i))));
      for (Literal& input : gate.inputs) input = renumbered(input);
      if (gate.topology) {
        gate.topology->sort_parallel(gate.inputs);
      } else {
        core::sort<Literal>(gate.inputs, pacer);
      }
      pacer.step(64 + 8 * gate.inputs.size());
    }
    const std::span<EventGate> level = std::span(gates_).subspan(first);
    sorted.resize(level.size());
    std::iota(sorted.begin(), sorted.end(), 0);
    std::sort(sorted.begin(), sorted.end(),
              [&](std::size_t a, std::size_t b) { return level[a] < level[b]; });
    for (std::size_t i = 0; i < level.size(); ++i)
      numbers_[place_of(first + sorted[i])] = first_gate + static_cast<Variable>(first + i);
    if (std::is_sorted(sorted.begin(), sorted.end())) continue;
    std::vector<EventGate> unsorted(std::move_iterator(level.begin()), std::move_iterator(level.end()));
    for (std::size_t i = 0; i < level.size(); ++i) level[i] = std::move(unsorted[sorted[i]]);
  }
}

}  // namespace dnfcount::dnf
