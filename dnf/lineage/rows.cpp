#include "dnf/lineage/rows.hpp"

#include <boost/container/small_vector.hpp>
#include <vector>

#include "core/error.hpp"
#include "dnf/lineage/big_endian.hpp"

namespace dnfcount::dnf {

void Rows::add(std::span<const std::string_view> events) {
  boost::container::small_vector<std::pair<Atom, std::uint32_t>, 8> atoms;
  bool possible = true;
  for (const std::string_view event : events) {
    EventReader reader(event);
    possible = possible && !reader.impossible();
    while (const std::optional<Atom> atom = reader.next()) {
      atoms.emplace_back(*atom, events_.prepare(atom->name));
    }
  }
  // The events of an impossible row are noted too, so that a conflict is found whichever rows it is between.
  for (const auto& [atom, hash] : atoms) {
    const std::uint32_t id = events_.intern(atom.name, atom.probability, hash);
    if (possible) cubes_.literals.push_back(make_literal(id, atom.negated));
  }
  if (possible) cubes_.end_cube();
}

void Rows::merge(const Rows& other, core::Watch& watch) {
  core::Pacer pacer(watch);
  std::vector<Variable> ids(other.events_.size());
  for (std::uint32_t id = 0; id < ids.size(); ++id) {
    ids[id] = events_.intern(other.events_.name(id), other.events_.probability(id));
    pacer.step(16);
  }
  for (std::size_t row = 0; row < other.cubes_.size(); ++row) {
    for (const Literal literal : other.cubes_[row]) {
      cubes_.literals.push_back(make_literal(ids[variable_of(literal)], is_negated(literal)));
    }
    cubes_.end_cube();
    pacer.step(other.cubes_.width(row));
  }
}

// The number of 32-bit words in the rows; each row's width and literals; and then the events, as one
// conjunction.
std::string Rows::serialise() const {
  std::string bytes;
  put_big_endian<std::uint64_t>(bytes, cubes_.size() + cubes_.literals.size());
  for (std::size_t row = 0; row < cubes_.size(); ++row) {
    put_big_endian(bytes, static_cast<std::uint32_t>(cubes_.width(row)));
    for (const Literal literal : cubes_[row]) put_big_endian(bytes, literal);
  }
  bytes += kCertainEvent;
  for (std::uint32_t id = 0; id < events_.size(); ++id) {
    Atom{events_.name(id), events_.probability(id), false}.append_to(bytes);
  }
  return bytes;
}

Rows Rows::deserialise(std::string_view bytes) {
  const auto require = [](bool condition) {
    if (!condition) throw core::InputError("a partial lineage is damaged");
  };
  require(bytes.size() >= sizeof(std::uint64_t));
  const auto words = get_big_endian<std::uint64_t>(bytes);
  bytes.remove_prefix(sizeof words);
  require(words <= bytes.size() / sizeof(Literal));
  const auto word = [&](std::size_t i) { return get_big_endian<Literal>(bytes.substr(i * sizeof(Literal))); };

  Rows rows;
  EventReader reader(bytes.substr(words * sizeof(Literal)));
  while (const std::optional<Atom> atom = reader.next()) rows.events_.intern(atom->name, atom->probability);
  for (std::size_t at = 0; at < words;) {
    const std::size_t width = word(at++);
    require(width <= words - at);
    for (const std::size_t end = at + width; at < end; ++at) {
      require(variable_of(word(at)) < rows.events_.size());
      rows.cubes_.literals.push_back(word(at));
    }
    rows.cubes_.end_cube();
  }
  return rows;
}

}  // namespace dnfcount::dnf
