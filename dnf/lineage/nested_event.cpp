// Writing events. One that is a conjunction of atoms is written as such. Any other lists each of its atoms
// and gates once, however often it uses them, so combining events adds their sizes at most and never
// multiplies them. Both are in a fixed order, so that equal events that were made alike have equal bytes.

#include "dnf/lineage/rows.hpp"

#include <boost/container/small_vector.hpp>

#include "dnf/lineage/bytes.hpp"

namespace dnfcount::dnf {
namespace {

void put_gate(std::string& bytes, const EventGate& gate) {
  const std::optional<Topology>& topology = gate.topology;
  const std::size_t size = sizeof(Literal) * (2 + gate.inputs.size());
  bytes.resize(bytes.size() + size);
  char* out = bytes.data() + bytes.size() - size;
  out = store_big_endian(out, !topology            ? gate.least
                              : topology->directed ? kDirectedNetwork
                                                   : kUndirectedNetwork);
  out = store_big_endian(out, static_cast<std::uint32_t>(gate.inputs.size()));
  for (const Literal input : gate.inputs) out = store_big_endian(out, input);
  if (!topology) return;
  bytes[kVersionAt] = kNetworkEvent[kVersionAt];
  put_big_endian(bytes, topology->nodes);
  put_big_endian(bytes, static_cast<std::uint32_t>(topology->links.size()));
  for (const auto [from, to] : topology->links) {
    put_big_endian(bytes, from);
    put_big_endian(bytes, to);
  }
}

/// Negates a nested event without numbering it again: its root changes sign, and all else stays. But an "or"
/// of atoms becomes a conjunction. Nothing for an event that is not in the order in which write_event leaves
/// it.
std::optional<std::string> negate_at_root(std::string_view event, core::Watch& watch) {
  EventReader reader(event);
  if (!reader.nested()) return std::nullopt;
  core::Pacer pacer(watch);
  boost::container::small_vector<Atom, 32> atoms;
  for (; const std::optional<Atom> atom = reader.next(); pacer.step(8)) {
    if (!atoms.empty() && atoms.back().name.bytes() >= atom->name.bytes()) return std::nullopt;
    atoms.push_back(*atom);
  }
  EventGate last;
  const core::Buffer<Literal>& inputs = last.inputs;
  std::size_t gates = 0;
  for (; reader.next_gate(last); ++gates) pacer.step(1 + inputs.size());
  const Literal root = negation(reader.root());
  std::string bytes;
  bytes.reserve(event.size());
  if (gates != 1 || root != make_literal(static_cast<Variable>(atoms.size())) || last.topology ||
      last.least != inputs.size()) {
    put_big_endian(bytes.append(event.substr(0, event.size() - sizeof root)), root);
    return bytes;
  }
  bytes = kCertainEvent;
  for (std::size_t i = 0; i < inputs.size(); ++i, pacer.step(8)) {
    if (variable_of(inputs[i]) != i) return std::nullopt;
    Atom{atoms[i].name, atoms[i].probability, atoms[i].negated != is_negated(inputs[i])}.append_to(bytes);
  }
  return bytes;
}

}  // namespace

std::string write_event(const EventTable& events, const GateTable& gates, Literal root, core::Pacer& pacer) {
  if (variable_of(root) == GateTable::kConstant)
    return std::string(root == GateTable::kTrue ? kCertainEvent : kImpossibleEvent);
  const Cube parts = gates.conjuncts(root);
  const bool is_flat = !GateTable::is_gate(variable_of(parts.back()));  // they are sorted
  core::Buffer<Literal> atoms;
  if (is_flat) {
    atoms.append(parts);
  } else {
    atoms.reserve(events.size());
    core::Buffer<bool> used(events.size(), false);
    const core::Buffer<bool> needed = gates.cone({&root, 1}, pacer);
    for (std::size_t i = 0; i < needed.size(); ++i) {
      for (const Literal input : needed[i] ? gates.inputs(GateTable::at(i)) : Cube()) {
        if (GateTable::is_gate(variable_of(input)) || used[variable_of(input)]) continue;
        used[variable_of(input)] = true;
        atoms.push_back(make_literal(variable_of(input)));
      }
    }
  }
  std::sort(atoms.begin(), atoms.end(), [&](Literal a, Literal b) {
    pacer.step(4);
    return events.name(variable_of(a)).bytes() < events.name(variable_of(b)).bytes();
  });
  // Enough unless the gates are wide.
  std::size_t size = is_flat ? kCertainEvent.size() : 32 + 16 * std::min(gates.size(), atoms.size());
  for (const Literal atom : atoms)
    size += Atom::kPrefixBytes + events.name(variable_of(atom)).bytes().size() + sizeof atom;
  std::string bytes;
  bytes.reserve(size);
  bytes = is_flat ? kCertainEvent : kNestedEvent;
  if (!is_flat) put_big_endian(bytes, static_cast<std::uint32_t>(atoms.size()));
  for (const Literal atom : atoms)
    Atom{events.name(variable_of(atom)), events.probability(variable_of(atom)), is_negated(atom)}.append_to(
        bytes);
  if (is_flat) return bytes;

  core::Buffer<Variable> numbers(events.size());
  for (Variable number = 0; number < atoms.size(); ++number) numbers[variable_of(atoms[number])] = number;
  const GateOrder order(gates, {&root, 1}, numbers, static_cast<Variable>(atoms.size()), pacer);
  for (const EventGate& gate : order.gates()) {
    put_gate(bytes, gate);
    pacer.step(4 * gate.inputs.size());
  }
  put_big_endian(bytes, order.renumbered(root));
  return bytes;
}

std::string event_of_rows(const Rows& rows, std::size_t least, core::Watch& watch, bool negated) {
  core::Pacer pacer(watch);
  const CubeList& cubes = rows.cubes();
  GateTable gates = rows.gates();
  core::Buffer<Literal> roots;
  core::Buffer<Literal> inputs;
  if (least == cubes.size()) {  // the rows need no gates of their own
    roots = cubes.literals;
    least = roots.size();
  } else {
    roots.resize(cubes.size());
    for (std::size_t row = 0; row < cubes.size(); ++row) {
      const Cube cube = cubes[row];
      inputs.clear();
      if (cube.size() != 1) inputs.append(cube);
      roots[row] = cube.size() == 1 ? cube[0] : gates.at_least(inputs.size(), inputs);
      pacer.step(32 + 8 * cube.size());
    }
  }
  const Literal root = gates.combine(least, roots);
  return write_event(rows.events(), gates, negated ? negation(root) : root, pacer);
}

std::string combine_events(std::span<const std::string_view> events, std::size_t least, core::Watch& watch) {
  Rows rows;
  for (const std::string_view& event : events) rows.add({&event, 1});
  return event_of_rows(rows, least, watch);
}

std::string negate_event(std::string_view event, core::Watch& watch) {
  if (std::optional<std::string> simple = negate_simple_event(event)) return std::move(*simple);
  if (std::optional<std::string> flipped = negate_at_root(event, watch)) return std::move(*flipped);
  Rows rows;
  rows.add({&event, 1});
  return event_of_rows(rows, 1, watch, true);
}

}  // namespace dnfcount::dnf
