#include "dnf/lineage/rows.hpp"

#include <boost/container/small_vector.hpp>
#include <vector>

#include "dnf/lineage/big_endian.hpp"

namespace dnfcount::dnf {

void Rows::add(std::span<const std::string_view> events) {
  boost::container::small_vector<std::pair<Atom, std::uint32_t>, 8> atoms;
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
      atoms.emplace_back(*atom, events_.prepare(atom->name));
  }
  for (const auto& [atom, hash] : atoms)
    cubes_.literals.push_back(make_literal(events_.intern(atom.name, atom.probability, hash), atom.negated));
  cubes_.end_cube();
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

// 32-bit words, after their number: how many gates there are; each gate's least, width and inputs; and each
// row's width and literals. Then come the events, as one conjunction.
std::string Rows::serialise() const {
  std::size_t words = 1 + cubes_.size() + cubes_.literals.size();
  for (std::size_t i = 0; i < gates_.size(); ++i) words += 2 + gates_.inputs(GateTable::at(i)).size();
  std::string bytes(sizeof(std::uint64_t) + words * sizeof(Literal), '\0');
  char* out = store_big_endian(store_big_endian<std::uint64_t>(bytes.data(), words),
                               static_cast<std::uint32_t>(gates_.size()));
  const auto put = [&](Cube literals) {
    out = store_big_endian(out, static_cast<std::uint32_t>(literals.size()));
    for (const Literal literal : literals) out = store_big_endian(out, literal);
  };
  for (std::size_t i = 0; i < gates_.size(); ++i) {
    out = store_big_endian(out, gates_.least(GateTable::at(i)));
    put(gates_.inputs(GateTable::at(i)));
  }
  for (std::size_t row = 0; row < cubes_.size(); ++row) put(cubes_[row]);
  std::string events(kCertainEvent);
  for (std::uint32_t id = 0; id < events_.size(); ++id)
    Atom{events_.name(id), events_.probability(id), false}.append_to(events);
  return bytes += events;
}

Rows Rows::deserialise(std::string_view bytes) {
  const auto require = [](bool condition) {
    if (!condition) throw core::InputError("a partial lineage is damaged");
  };
  require(bytes.size() >= sizeof(std::uint64_t));
  const auto words = get_big_endian<std::uint64_t>(bytes);
  bytes.remove_prefix(sizeof words);
  require(words <= bytes.size() / sizeof(Literal));
  Rows rows;
  EventReader reader(bytes.substr(words * sizeof(Literal)));
  while (const std::optional<Atom> atom = reader.next()) rows.events_.intern(atom->name, atom->probability);

  std::size_t at = 0;
  const auto word = [&] {
    require(at < words);
    return get_big_endian<Literal>(bytes.substr(at++ * sizeof(Literal)));
  };
  std::vector<Literal> literals;
  const auto take_literals = [&] {
    literals.clear();
    for (std::uint32_t width = word(); width > 0; --width) {
      const Variable node = variable_of(literals.emplace_back(word()));
      require(node < rows.events_.size() ||
              (node >= GateTable::kConstant && node < GateTable::at(rows.gates_.size()) &&
               literals.back() != GateTable::kTrue));
    }
  };
  for (std::size_t gate = 0, gates = word(); gate < gates; ++gate) {
    const std::uint32_t least = word();
    take_literals();
    require(rows.gates_.at_least(least, literals) == make_literal(GateTable::at(gate)));
  }
  while (at < words) {
    take_literals();
    rows.cubes_.push_back(literals);
  }
  return rows;
}

}  // namespace dnfcount::dnf
