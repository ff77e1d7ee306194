#include "dnf/lineage/event.hpp"

#include <cmath>
#include <tuple>

#include "core/random.hpp"
#include "dnf/io/unicode.hpp"
#include "dnf/lineage/event_reader.hpp"

namespace dnfcount::dnf {
namespace {

/// Writes what precedes the name in an event of one atom, and returns where that ends.
char* store_prefix(char* out, bool is_choice, double probability) {
  out = std::copy(kCertainEvent.begin(), kCertainEvent.end(), out);
  *out++ = static_cast<char>(is_choice ? Atom::kChoice : 0);
  return store_big_endian(out, probability + 0.0);  // makes -0 into 0
}

}  // namespace

std::array<std::string_view, 3> EventName::fields() const {
  std::string_view rest = bytes_;
  std::array<std::string_view, 3> found;
  for (std::string_view& field : found) field = take_field(rest).value_or("");
  return found;
}

bool EventName::fits_version_1() const {
  const auto fits = [&](std::size_t field) {
    return field == bytes_.size() ||
           is_of_version_1(static_cast<KeyKind>(bytes_[field + sizeof(FieldLength)]));
  };
  return fits(field_end(0)) && fits(tuple().size());
}

std::pair<std::uint32_t, std::uint64_t> EventName::sort_hint() const {
  constexpr std::size_t kWord = sizeof(std::uint64_t);
  const std::size_t relation = field_end(0);
  // The key's length follows a short relation, and is masked out.
  const std::size_t shown = std::min(relation - sizeof(FieldLength), sizeof(std::uint32_t));
  const auto start =
      static_cast<std::uint32_t>(get_big_endian<std::uint32_t>(bytes_.substr(sizeof(FieldLength))) &
                                 ~(std::uint64_t{0xffffffff} >> 8 * shown));
  const std::string_view both = tuple();  // at least two lengths
  auto key = get_big_endian<std::uint64_t>(both.substr(both.size() - kWord));
  if (both.size() - relation <= sizeof(FieldLength) + 1 + kWord) return {start, key};
  for (std::size_t at = relation; at + kWord < both.size(); at += kWord)
    key = core::Random::mix(key) + get_big_endian<std::uint64_t>(both.substr(at));
  return {start, key};
}

std::string EventName::describe(std::size_t longest) const {
  const auto cut = [&](const std::string& part) {
    return part.size() > longest ? core::text(part.substr(0, longest), "...") : part;
  };
  const auto [relation, key, alternative] = fields();
  return core::text(
      R"({"relation":)", cut(json_string(relation)), R"(,"key":)", cut(describe_key(key)),
      alternative.empty() ? "" : core::text(R"(,"alternative":)", cut(describe_key(alternative))), "}");
}

void Atom::append_to(std::string& event) const {
  if (!name.fits_version_1()) event[kVersionAt] = std::max(event[kVersionAt], kAllKeysVersion);
  std::array<char, kPrefixBytes> head{
      static_cast<char>((negated ? kNegated : 0) | (name.is_choice() ? kChoice : 0))};
  store_big_endian(&head[1], probability);
  event.append(head.data(), head.size()).append(name.bytes());
}

void write_named_event(std::string& event, std::string_view relation, const KeyView& key,
                       const KeyView& alternative, double probability) {
  const std::size_t name = kCertainEvent.size() + Atom::kPrefixBytes;
  const bool is_choice = !alternative.is_null();
  event.resize(name + 2 * sizeof(FieldLength) + checked_length(relation.size()) + checked_length(key.size()) +
               (is_choice ? sizeof(FieldLength) + checked_length(alternative.size()) : 0));
  char* out = store_prefix(event.data(), is_choice, probability);
  out = key.store_field(copy_bytes(store_big_endian(out, checked_length(relation.size())), relation));
  if (is_choice) alternative.store_field(out);
  if (!is_of_version_1(key.kind) || (is_choice && !is_of_version_1(alternative.kind)))
    event[kVersionAt] = kAllKeysVersion;
  if (probability >= 0 && probability <= 1) return;
  const EventName written({event.data() + name, event.size() - name});
  reject("the probability of ", written.describe_briefly(), " is ",
         std::isnan(probability) ? "NaN" : core::text(probability), "; it must be from 0 to 1");
}

void store_numbered_event(char* out, std::string_view relation, std::int64_t key,
                          double probability) noexcept {
  out = store_big_endian(store_prefix(out, false, probability), static_cast<FieldLength>(relation.size()));
  out = copy_bytes(out, relation);
  store_integer_key(store_big_endian(out, FieldLength{kIntegerKeyBytes}), key);
}

std::optional<std::string> negate_simple_event(std::string_view event) {
  EventReader reader(event);
  if (reader.impossible()) return std::string(kCertainEvent);
  if (reader.nested()) return std::nullopt;
  if (!reader.next()) return std::string(kImpossibleEvent);
  if (reader.next()) return std::nullopt;
  std::string negated(event);
  negated[kCertainEvent.size()] =
      static_cast<char>(static_cast<unsigned char>(negated[kCertainEvent.size()]) ^ Atom::kNegated);
  return negated;
}

void conjoin_events(std::string& event, std::string_view other) {
  EventReader reader(other);
  if (reader.impossible()) event = kImpossibleEvent;
  while (const std::optional<Atom> atom = reader.next()) {
    if (event != kImpossibleEvent) atom->append_to(event);
  }
}

std::string canonical_conjunction(std::string_view event) {
  EventReader reader(event);
  std::vector<Atom> atoms;
  while (const std::optional<Atom> atom = reader.next()) atoms.push_back(*atom);
  const auto rank = [](const Atom& atom) {
    return std::tuple(atom.name.bytes(), atom.probability, atom.negated);
  };
  std::sort(atoms.begin(), atoms.end(), [&](const Atom& a, const Atom& b) { return rank(a) < rank(b); });
  std::string canonical(reader.impossible() ? kImpossibleEvent : kCertainEvent);
  for (std::size_t i = 0; i < atoms.size(); ++i) {
    if (i == 0 || rank(atoms[i]) != rank(atoms[i - 1])) atoms[i].append_to(canonical);
  }
  return canonical;
}

std::string recoded_conjunction(std::string_view event,
                                const std::function<std::string(std::string_view)>& recode) {
  EventReader reader(event);
  std::string recoded(event.substr(0, kCertainEvent.size()));
  while (const std::optional<Atom> atom = reader.next()) {
    const auto [relation, key, alternative] = atom->name.fields();
    std::string name;
    put_field(name, recode(relation));
    for (const std::string_view one : {key, alternative}) {
      if (one.empty()) continue;
      put_field(name, kind_of_key(one) == KeyKind::text ? bytes_key(KeyKind::text, recode(one.substr(1)))
                                                        : std::string(one));
    }
    Atom{EventName(name), atom->probability, atom->negated}.append_to(recoded);
  }
  return recoded;
}

void EventBytes::refuse() {
  throw core::InputError(
      "an argument is not an event; make events with dnf_event or dnf_choice, and the functions that combine "
      "them");
}

void EventBytes::check_key(std::string_view key, int version) {
  if (!is_key(key) || (version == 1 && !is_of_version_1(kind_of_key(key)))) refuse();
}

void EventReader::read_other_header(std::string_view event) {
  if (event[0] == kCertainEvent[0] && version_ > kNewestVersion) {
    reject("an argument is not an event, or has the format version ", static_cast<int>(version_),
           " of a later release");
  }
  impossible_ = event == kImpossibleEvent;
  nested_ = is_nested_event(event);
  if (!impossible_ && !nested_) EventBytes::refuse();
  if (nested_) atoms_ = bytes_.take_word();
}

std::uint32_t EventReader::take_literal() {
  const std::uint32_t literal = bytes_.take_word();
  if (literal / 2 >= nodes_) EventBytes::refuse();
  return literal;
}

// Every node of a stored network can be reached, so the links bound their number.
Topology EventReader::take_topology(bool directed, std::size_t inputs) {
  const std::uint32_t nodes = bytes_.take_word();
  const std::size_t links = bytes_.take_word();
  if (links > bytes_.left() / sizeof(Topology::Ends) || links < inputs || nodes < 2 || nodes > links + 1)
    EventBytes::refuse();
  Topology topology{directed, nodes, std::vector<Topology::Ends>(links)};
  for (Topology::Ends& ends : topology.links) {
    ends = {bytes_.take_word(), bytes_.take_word()};
    if (std::max(ends.from, ends.to) >= nodes) EventBytes::refuse();
  }
  return topology;
}

bool EventReader::next_gate(EventGate& gate) {
  if (bytes_.left() == sizeof(std::uint32_t)) return false;
  gate.least = bytes_.take_word();
  const std::size_t count = bytes_.take_word();
  if (count > bytes_.left() / sizeof(std::uint32_t)) EventBytes::refuse();
  gate.inputs.resize(count);
  for (std::uint32_t& input : gate.inputs) input = take_literal();
  gate.topology.reset();
  if (has_networks() && gate.least >= kUndirectedNetwork)
    gate.topology = take_topology(std::exchange(gate.least, 0) == kDirectedNetwork, count);
  ++nodes_;
  return true;
}

}  // namespace dnfcount::dnf
