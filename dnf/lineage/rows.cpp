#include "dnf/lineage/rows.hpp"

#include "core/error.hpp"
#include "dnf/lineage/big_endian.hpp"

namespace dnfcount::dnf {

void Rows::add(std::span<const std::string_view> events) {
  const std::size_t begin = literals_.size();
  bool possible = true;
  for (const std::string_view event : events) {
    EventReader reader(event);
    possible = possible && !reader.impossible();
    while (const std::optional<Atom> atom = reader.next()) {
      literals_.push_back(make_literal(events_.intern(atom->name, atom->probability), atom->negated));
    }
  }
  if (possible) {
    ends_.push_back(literals_.size());
  } else {
    literals_.resize(begin);
  }
}

void Rows::merge(const Rows& other, core::Watch& watch) {
  core::Pacer pacer(watch);
  std::vector<Variable> ids(other.events_.size());
  for (std::uint32_t id = 0; id < ids.size(); ++id) {
    ids[id] = events_.intern(other.events_.name(id), other.events_.probability(id));
    pacer.step(16);
  }
  for (std::size_t row = 0; row < other.size(); ++row) {
    for (const Literal literal : other[row])
      literals_.push_back(make_literal(ids[variable_of(literal)], is_negated(literal)));
    ends_.push_back(literals_.size());
    pacer.step(other[row].size());
  }
}

// The number of 32-bit words in the rows; each row's width and literals; and then the events, as one
// conjunction.
std::string Rows::serialise() const {
  std::string bytes;
  put_big_endian<std::uint64_t>(bytes, size() + literals());
  for (std::size_t row = 0; row < size(); ++row) {
    put_big_endian(bytes, static_cast<std::uint32_t>((*this)[row].size()));
    for (const Literal literal : (*this)[row]) put_big_endian(bytes, literal);
  }
  bytes += kCertainEvent;
  for (std::uint32_t id = 0; id < events_.size(); ++id)
    Atom{events_.name(id), events_.probability(id), false}.append_to(bytes);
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
      rows.literals_.push_back(word(at));
    }
    rows.ends_.push_back(rows.literals_.size());
  }
  return rows;
}

}  // namespace dnfcount::dnf
