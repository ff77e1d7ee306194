#include "dnf/lineage/event.hpp"

#include <algorithm>
#include <cmath>
#include <tuple>
#include <vector>

#include "core/error.hpp"
#include "core/text.hpp"
#include "dnf/io/json_string.hpp"
#include "dnf/lineage/big_endian.hpp"
#include "dnf/lineage/key.hpp"

namespace dnfcount::dnf {
namespace {

using Length = std::uint32_t;

constexpr unsigned kNegated = 1;
constexpr unsigned kChoice = 2;

[[noreturn]] void not_an_event() {
  throw core::InputError(
      "an argument is not an event; make events with dnf_event, dnf_choice, dnf_not or dnf_all");
}

/// The length of the first field of a valid name, with its prefix.
std::size_t field_size(std::string_view fields) { return sizeof(Length) + get_big_endian<Length>(fields); }

void put_field(std::string& out, std::string_view field) {
  constexpr std::size_t kLongest = std::size_t{1} << 28;
  if (field.size() > kLongest) {
    throw core::LimitError("a relation's name or a key is over 256 MiB long; use a shorter one");
  }
  put_big_endian(out, static_cast<Length>(field.size()));
  out += field;
}

bool is_probability(double value) { return value >= 0 && value <= 1; }

}  // namespace

std::string_view EventName::tuple() const {
  const std::size_t relation = field_size(bytes_);
  return bytes_.substr(0, relation + field_size(bytes_.substr(relation)));
}

std::pair<std::uint32_t, std::uint64_t> EventName::sort_hint() const {
  std::array<char, sizeof(std::uint32_t)> start{};
  bytes_.substr(0, field_size(bytes_)).copy(start.data(), start.size(), sizeof(Length));
  const std::string_view both = tuple();  // at least two lengths
  return {get_big_endian<std::uint32_t>({start.data(), start.size()}),
          get_big_endian<std::uint64_t>(both.substr(both.size() - sizeof(std::uint64_t)))};
}

std::string EventName::describe() const {
  std::string_view rest = bytes_;
  const auto next = [&] {
    const std::string_view field = rest.substr(0, field_size(rest));
    rest.remove_prefix(field.size());
    return field.substr(sizeof(Length));
  };
  std::string json = R"({"relation":)" + json_string(next());
  json += R"(,"key":)" + describe_key(next());
  if (!rest.empty()) json += R"(,"alternative":)" + describe_key(next());
  return json + "}";
}

void Atom::append_to(std::string& event) const {
  event += static_cast<char>((negated ? kNegated : 0) | (name.is_choice() ? kChoice : 0));
  put_big_endian(event, probability);
  event += name.bytes();
}

EventReader::EventReader(std::string_view event) : rest_(event), impossible_(event == kImpossibleEvent) {
  if (!impossible_ && !event.starts_with(kCertainEvent)) not_an_event();
  rest_.remove_prefix(kCertainEvent.size());
}

std::string_view EventReader::take(std::size_t bytes) {
  if (bytes > rest_.size()) not_an_event();
  const std::string_view taken = rest_.substr(0, bytes);
  rest_.remove_prefix(bytes);
  return taken;
}

std::string_view EventReader::take_field() { return take(get_big_endian<Length>(take(sizeof(Length)))); }

std::optional<Atom> EventReader::next() {
  if (rest_.empty()) return std::nullopt;
  const auto flags = static_cast<unsigned char>(take(1)[0]);
  const auto probability = get_big_endian<double>(take(sizeof(double)));
  const std::string_view name = rest_;
  take_field();
  if (flags > (kNegated | kChoice) || !is_probability(probability) || std::signbit(probability)) {
    not_an_event();
  }
  if (!is_key(take_field()) || ((flags & kChoice) != 0 && !is_key(take_field()))) not_an_event();
  return Atom{EventName(name.substr(0, name.size() - rest_.size())), probability, (flags & kNegated) != 0};
}

std::string named_event(std::string_view relation, std::string_view key,
                        std::optional<std::string_view> alternative, double probability) {
  std::string event;
  event.reserve(kCertainEvent.size() + 1 + sizeof(double) + 3 * sizeof(Length) + relation.size() +
                key.size() + alternative.value_or("").size());
  event += kCertainEvent;
  event += static_cast<char>(alternative ? kChoice : 0);
  put_big_endian(event, probability + 0.0);  // makes -0 into 0
  const std::size_t name = event.size();
  put_field(event, relation);
  put_field(event, key);
  if (alternative) put_field(event, *alternative);
  if (is_probability(probability)) return event;
  throw core::InputError(core::text(
      "the probability of ", EventName({event.data() + name, event.size() - name}).describe(), " is ",
      std::isnan(probability) ? "NaN" : core::text(probability), "; it must be from 0 to 1"));
}

std::string negate_event(std::string_view event) {
  EventReader reader(event);
  if (reader.impossible()) return std::string(kCertainEvent);
  std::optional<Atom> atom = reader.next();
  if (!atom) return std::string(kImpossibleEvent);
  if (reader.next()) {
    throw core::InputError(
        "only one event can be negated, not a conjunction; give each negated event a row of its own");
  }
  std::string negated(kCertainEvent);
  atom->negated = !atom->negated;
  atom->append_to(negated);
  return negated;
}

void conjoin_events(std::string& event, std::string_view other) {
  EventReader reader(other);
  while (reader.next()) {
  }
  if (reader.impossible()) event = kImpossibleEvent;
  if (event != kImpossibleEvent) event += other.substr(kCertainEvent.size());
}

std::string canonical_event(std::string_view event) {
  EventReader reader(event);
  std::vector<Atom> atoms;
  while (const std::optional<Atom> atom = reader.next()) atoms.push_back(*atom);
  const auto rank = [](const Atom& atom) {
    return std::tuple(atom.name.bytes(), atom.probability, atom.negated);
  };
  std::sort(atoms.begin(), atoms.end(), [&](const Atom& a, const Atom& b) { return rank(a) < rank(b); });
  std::string canonical(event.substr(0, kCertainEvent.size()));
  for (std::size_t i = 0; i < atoms.size(); ++i) {
    if (i == 0 || rank(atoms[i]) != rank(atoms[i - 1])) atoms[i].append_to(canonical);
  }
  return canonical;
}

}  // namespace dnfcount::dnf
