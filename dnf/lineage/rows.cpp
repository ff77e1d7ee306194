#include "dnf/lineage/rows.hpp"

#include <vector>

#include "dnf/lineage/bytes.hpp"

namespace dnfcount::dnf {

void Rows::add(std::span<const std::string_view> events) {
  const auto add_atom = [&](const Atom& atom) {
    cubes_.literals.push_back(make_literal(events_.intern(atom.name, atom.probability), atom.negated));
  };
  for (const std::string_view event : events) {
    if (const std::optional<Atom> atom = numbered_atom(event)) {
      add_atom(*atom);
      continue;
    }
    EventReader reader(event);
    if (reader.impossible()) cubes_.literals.push_back(GateTable::kFalse);
    if (reader.nested()) {
      const Literal root = add_nested(event, reader);
      if (root != GateTable::kTrue) cubes_.literals.append(gates_.conjuncts(root));
      continue;
    }
    while (const std::optional<Atom> atom = reader.next()) add_atom(*atom);
  }
  cubes_.end_cube();
}

void Rows::add_conjunctions(std::span<const EventTable::Lookup> atoms, std::span<const std::size_t> ends) {
  const std::size_t first = cubes_.literals.size();
  cubes_.literals.resize(first + atoms.size());
  const std::span<Literal> literals(cubes_.literals.data() + first, atoms.size());
  events_.intern(atoms, literals);
  for (std::size_t i = 0; i < atoms.size(); ++i)
    literals[i] = make_literal(literals[i], atoms[i].atom.negated);
  for (const std::size_t end : ends) cubes_.starts.push_back(first + end);
}

Literal Rows::add_nested(std::string_view event, EventReader& reader) {
  constexpr std::size_t kWorthKeeping = 512;
  if (event == last_nested_) return last_root_;
  core::Buffer<Literal> nodes;
  while (const std::optional<Atom> atom = reader.next())
    nodes.push_back(make_literal(events_.intern(atom->name, atom->probability), atom->negated));
  const auto own = [&](std::uint32_t literal) { return nodes[literal / 2] ^ literal % 2; };
  for (EventGate gate; reader.next_gate(gate);) {
    std::ranges::transform(gate.inputs, gate.inputs.begin(), own);
    nodes.push_back(gates_.add(gate));
  }
  const Literal root = own(reader.root());
  if (event.size() >= kWorthKeeping) {
    last_nested_ = event;
    last_root_ = root;
  }
  return root;
}

void Rows::merge(const Rows& other, core::Watch& watch, std::size_t first) {
  constexpr Variable kUnmapped = ~Variable{0};
  core::Pacer pacer(watch);
  core::Buffer<Variable> ids(other.events_.size(), kUnmapped);
  if (first == 0) {
    // The events are interned in their own order, so that their slots can be prefetched.
    constexpr Variable kAhead = 8;
    events_.reserve(std::min<std::size_t>(events_.size() + ids.size(), kMaxVariables / 2));
    std::array<std::uint32_t, kAhead> hashes{};
    for (std::size_t id = 0; id < ids.size() + kAhead; ++id, pacer.step(8)) {
      const auto due = static_cast<Variable>(id - kAhead);
      if (id >= kAhead)
        ids[due] =
            events_.intern(other.events_.name(due), other.events_.probability(due), hashes[id % kAhead]);
      if (id < ids.size())
        hashes[id % kAhead] = events_.prepare(other.events_.name(static_cast<Variable>(id)));
    }
  }
  core::Buffer<Literal> gates(other.gates_.size());
  const auto own = [&](Literal literal) {
    const Variable node = variable_of(literal);
    pacer.step(8);
    if (node >= GateTable::kConstant)
      return GateTable::is_gate(node) ? gates[GateTable::place(node)] ^ literal % 2 : literal;
    if (ids[node] == kUnmapped)
      ids[node] = events_.intern(other.events_.name(node), other.events_.probability(node));
    return make_literal(ids[node], is_negated(literal));
  };
  const core::Buffer<bool> needed =
      other.gates_.cone(Cube(other.cubes_.literals).subspan(other.cubes_.starts[first]), pacer);
  for (std::size_t i = 0; i < gates.size(); ++i) {
    if (!needed[i]) continue;
    EventGate gate = other.gates_.copy(GateTable::at(i));
    std::ranges::transform(gate.inputs, gate.inputs.begin(), own);
    gates[i] = gates_.add(gate);
  }
  for (std::size_t row = first; row < other.cubes_.size(); ++row) {
    for (const Literal literal : other.cubes_[row]) cubes_.literals.push_back(own(literal));
    cubes_.end_cube();
  }
}

void RowQueue::add(std::span<const std::string_view> events) {
  constexpr std::uint32_t kCachedEvents = 4096;
  if (rows_.events().size() < kCachedEvents) return rows_.add(events);
  if (!waiting_) waiting_ = std::make_unique<WaitingRows>();
  if (!hold(events)) return rows().add(events);
  if (waiting_->used > WaitingRows::kBytes / 2) flush();
}

DNFCOUNT_INLINE bool RowQueue::hold(std::span<const std::string_view> events) {
  WaitingRows& waiting = *waiting_;
  char* out = waiting.bytes.data() + waiting.used;
  EventTable::Lookup* lookup = waiting.atoms.data() + waiting.count;
  const auto keep = [&](const Atom& atom) __attribute__((always_inline)) {
    // Field by field, since copying a whole that was just written in parts stalls.
    lookup->atom.name = EventName({out, atom.name.bytes().size()});
    lookup->atom.probability = atom.probability;
    lookup->atom.negated = atom.negated;
    out = copy_short(out, atom.name.bytes());
    lookup++->hash = rows_.events().prepare(atom.name);
  };
  for (const std::string_view event : events) {
    if (event.size() > static_cast<std::size_t>(waiting.bytes.end() - out)) return false;
    if (const std::optional<Atom> atom = numbered_atom(event)) [[likely]] {
      keep(*atom);
      continue;
    }
    if (!is_conjunction_of_atoms(event)) return false;
    EventBytes bytes(event);
    const int version = bytes.take(kCertainEvent.size())[kVersionAt];
    while (bytes.left() > 0) keep(bytes.take_atom(version));
  }
  const auto count = static_cast<std::size_t>(lookup - waiting.atoms.data());
  if (count == waiting.count) return false;
  waiting.used = out - waiting.bytes.data();
  waiting.row_ends.push_back(waiting.count = count);
  return true;
}

void RowQueue::flush() {
  if (!waiting_ || waiting_->count == 0) return;
  WaitingRows& waiting = *waiting_;
  rows_.add_conjunctions({waiting.atoms.data(), waiting.count},
                         {waiting.row_ends.data(), waiting.row_ends.size()});
  waiting.used = waiting.count = 0;
  waiting.row_ends.clear();
}

}  // namespace dnfcount::dnf
