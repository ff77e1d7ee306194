#include "dnf/lineage/event.hpp"

#include <algorithm>
#include <cmath>
#include <tuple>

#include "core/random.hpp"
#include "core/text.hpp"
#include "dnf/io/json_string.hpp"
#include "dnf/lineage/big_endian.hpp"
#include "dnf/lineage/key.hpp"
#include "dnf/lineage/key_text.hpp"

namespace dnfcount::dnf {
namespace {

constexpr unsigned kNegated = 1;
constexpr unsigned kChoice = 2;
constexpr std::size_t kVersionAt = 1;
constexpr char kNewestVersion = 2;

[[noreturn]] void not_an_event() {
  throw core::InputError(
      "an argument is not an event; make events with dnf_event or dnf_choice, and the functions that combine "
      "them");
}

/// The length of the first field of a valid name, with its prefix.
std::size_t field_size(std::string_view fields) {
  return sizeof(FieldLength) + get_big_endian<FieldLength>(fields);
}

bool is_probability(double value) { return value >= 0 && value <= 1; }

bool needs_version_2(std::string_view key) { return !key.empty() && !is_of_version_1(kind_of_key(key)); }

/// What comes before the name in an event of one atom. Returns where it ends.
char* store_head(char* out, bool is_choice, double probability) {
  out = std::copy(kCertainEvent.begin(), kCertainEvent.end(), out);
  *out++ = static_cast<char>(is_choice ? kChoice : 0);
  return store_big_endian(out, probability + 0.0);  // makes -0 into 0
}

}  // namespace

std::array<std::string_view, 3> EventName::fields() const {
  std::string_view rest = bytes_;
  std::array<std::string_view, 3> found;
  for (std::string_view& field : found) field = take_field(rest).value_or("");
  return found;
}

std::string_view EventName::tuple() const {
  const std::size_t relation = field_size(bytes_);
  return bytes_.substr(0, relation + field_size(bytes_.substr(relation)));
}

std::pair<std::uint32_t, std::uint64_t> EventName::sort_hint() const {
  constexpr std::size_t kWord = sizeof(std::uint64_t);
  const std::size_t relation = field_size(bytes_);
  std::uint32_t start = 0;
  for (std::size_t at = sizeof(FieldLength); at < 2 * sizeof(FieldLength); ++at)
    start = start << 8 | (at < relation ? static_cast<unsigned char>(bytes_[at]) : 0U);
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

std::string EventName::describe() const { return describe(std::string::npos); }

std::string EventName::describe_briefly() const { return describe(60); }

void Atom::append_to(std::string& event) const {
  const auto [relation, key, alternative] = name.fields();
  if (needs_version_2(key) || needs_version_2(alternative)) event[kVersionAt] = kNewestVersion;
  event += static_cast<char>((negated ? kNegated : 0) | (alternative.empty() ? 0 : kChoice));
  put_big_endian(event, probability);
  event += name.bytes();
}

EventReader::EventReader(std::string_view event) : rest_(event) {
  const std::string_view header = take(kCertainEvent.size());
  if (header[0] != kCertainEvent[0] || header[kVersionAt] < 1) not_an_event();
  if (header[kVersionAt] > kNewestVersion) {
    throw core::InputError(core::text("an argument is not an event, or has the format version ",
                                      static_cast<int>(header[kVersionAt]), " of a later release"));
  }
  version_1_ = header[kVersionAt] == 1;
  impossible_ = version_1_ && header.back() == kImpossibleEvent.back() && rest_.empty();
  nested_ = !version_1_ && header.back() == kNestedEvent.back();
  if (!impossible_ && !nested_ && header.back() != kCertainEvent.back()) not_an_event();
  if (nested_) atoms_left_ = take_word();
}

std::string_view EventReader::take(std::size_t bytes) {
  if (bytes > rest_.size()) not_an_event();
  const std::string_view taken(rest_.data(), bytes);
  rest_.remove_prefix(bytes);
  return taken;
}

std::uint32_t EventReader::take_word() { return get_big_endian<std::uint32_t>(take(sizeof(std::uint32_t))); }

void EventReader::take_key() {
  const std::string_view key = take(take_word());
  const bool is_integer = key.size() == kIntegerKeyBytes && kind_of_key(key) == KeyKind::integer;
  if (!is_integer && (!is_key(key) || (version_1_ && needs_version_2(key)))) not_an_event();
}

std::optional<Atom> EventReader::next() {
  if (nested_ ? atoms_left_ == 0 : rest_.empty()) return std::nullopt;
  --atoms_left_;
  ++nodes_;
  const auto flags = static_cast<unsigned char>(take(1)[0]);
  const auto probability = get_big_endian<double>(take(sizeof(double)));
  const char* name = rest_.data();
  take(take_word());
  if (flags > (kNegated | kChoice) || !is_probability(probability) || std::signbit(probability))
    not_an_event();
  take_key();
  if ((flags & kChoice) != 0) take_key();
  return Atom{EventName({name, rest_.data()}), probability, (flags & kNegated) != 0};
}

std::uint32_t EventReader::take_literal() {
  const std::uint32_t literal = take_word();
  if (literal / 2 >= nodes_) not_an_event();
  return literal;
}

std::optional<std::uint32_t> EventReader::next_gate(std::vector<std::uint32_t>& inputs) {
  if (rest_.size() == sizeof(std::uint32_t)) return std::nullopt;
  const std::uint32_t least = take_word();
  inputs.clear();
  for (std::uint32_t count = take_word(); count > 0; --count) inputs.push_back(take_literal());
  ++nodes_;
  return least;
}

std::uint32_t EventReader::root() { return take_literal(); }

void write_named_event(std::string& event, std::string_view relation, std::string_view key,
                       std::optional<std::string_view> alternative, double probability) {
  const std::size_t name = kCertainEvent.size() + 1 + sizeof(double);
  event.resize(name + 2 * sizeof(FieldLength) + length_of(relation) + length_of(key) +
               (alternative ? sizeof(FieldLength) + length_of(*alternative) : 0));
  char* out = store_head(event.data(), alternative.has_value(), probability);
  const auto put = [&](std::string_view field) {
    out = std::copy(field.begin(), field.end(), store_big_endian(out, length_of(field)));
  };
  put(relation);
  put(key);
  if (alternative) put(*alternative);
  if (kind_of_key(key) != KeyKind::integer || alternative) {
    if (needs_version_2(key) || needs_version_2(alternative.value_or(""))) event[kVersionAt] = kNewestVersion;
  }
  if (is_probability(probability)) return;
  throw core::InputError(core::text(
      "the probability of ", EventName({event.data() + name, event.size() - name}).describe_briefly(), " is ",
      std::isnan(probability) ? "NaN" : core::text(probability), "; it must be from 0 to 1"));
}

void store_numbered_event(char* out, std::string_view relation, std::int64_t key,
                          double probability) noexcept {
  out = store_big_endian(store_head(out, false, probability), static_cast<FieldLength>(relation.size()));
  out += relation.copy(out, relation.size());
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
      static_cast<char>(static_cast<unsigned char>(negated[kCertainEvent.size()]) ^ kNegated);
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

}  // namespace dnfcount::dnf
