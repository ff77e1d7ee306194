#include "dnf/lineage/rows.hpp"

#include <boost/container/small_vector.hpp>
#include <vector>

namespace dnfcount::dnf {

void Rows::add(std::span<const std::string_view> events) {
  boost::container::small_vector<EventTable::Lookup, 8> atoms;
  for (const std::string_view event : events) {
    EventReader reader(event);
    if (reader.impossible()) cubes_.literals.push_back(GateTable::kFalse);
    if (reader.nested()) {
      const Literal root = add_nested(event, reader);
      if (root != GateTable::kTrue)
        cubes_.literals.append(gates_.is_conjunction(root) ? gates_.inputs(variable_of(root))
                                                           : Cube(&root, 1));
      continue;
    }
    while (const std::optional<Atom> atom = reader.next())
      atoms.push_back({*atom, events_.prepare(atom->name)});
  }
  for (const auto& [atom, hash] : atoms)
    cubes_.literals.push_back(make_literal(events_.intern(atom.name, atom.probability, hash), atom.negated));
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
  std::vector<Literal> nodes;
  while (const std::optional<Atom> atom = reader.next())
    nodes.push_back(make_literal(events_.intern(atom->name, atom->probability), atom->negated));
  const auto own = [&](std::uint32_t literal) { return nodes[literal / 2] ^ literal % 2; };
  std::vector<Literal> inputs;
  while (const std::optional<std::uint32_t> least = reader.next_gate(inputs)) {
    std::transform(inputs.begin(), inputs.end(), inputs.begin(), own);
    nodes.push_back(gates_.at_least(*least, inputs));
  }
  const Literal root = own(reader.root());
  if (event.size() >= kWorthKeeping) {
    last_nested_ = event;
    last_root_ = root;
  }
  return root;
}

void Rows::merge(const Rows& other, core::Watch& watch, std::size_t first) {
  constexpr Variable kUnmet = ~Variable{0};
  core::Pacer pacer(watch);
  std::vector<Variable> ids(other.events_.size(), kUnmet);
  if (first == 0) {
    // In their own order, which looks ahead for the cache's sake.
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
  std::vector<Literal> gates(other.gates_.size());
  const auto own = [&](Literal literal) {
    const Variable node = variable_of(literal);
    pacer.step(8);
    if (node >= GateTable::kConstant)
      return GateTable::is_gate(node) ? gates[GateTable::place(node)] ^ literal % 2 : literal;
    if (ids[node] == kUnmet)
      ids[node] = events_.intern(other.events_.name(node), other.events_.probability(node));
    return make_literal(ids[node], is_negated(literal));
  };
  const std::vector<bool> needed =
      other.gates_.cone(Cube(other.cubes_.literals).subspan(other.cubes_.starts[first]), pacer);
  std::vector<Literal> inputs;
  for (std::size_t i = 0; i < gates.size(); ++i) {
    if (!needed[i]) continue;
    inputs.clear();
    for (const Literal input : other.gates_.inputs(GateTable::at(i))) inputs.push_back(own(input));
    gates[i] = gates_.at_least(other.gates_.least(GateTable::at(i)), inputs);
  }
  for (std::size_t row = first; row < other.cubes_.size(); ++row) {
    for (const Literal literal : other.cubes_[row]) cubes_.literals.push_back(own(literal));
    cubes_.end_cube();
  }
}

}  // namespace dnfcount::dnf
