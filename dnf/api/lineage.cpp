#include "dnf/api/access.hpp"
#include "dnf/api/call.hpp"
#include "dnf/api/events.hpp"
#include "dnf/lineage/encoding.hpp"
#include "dnf/lineage/key.hpp"
#include "dnf/lineage/links.hpp"
#include "dnf/lineage/rows.hpp"

namespace dnfcount {

namespace {

std::string named_event(std::string_view relation, std::string_view key, std::string_view alternative,
                        double probability) {
  std::string event;
  dnf::write_named_event(event, relation, dnf::KeyView(key), dnf::KeyView(alternative), probability);
  return event;
}

std::string combined(std::span<const std::string_view> events, std::size_t least) {
  core::Watch endless;
  return dnf::combine_events(events, least, endless);
}

std::vector<std::string_view> bytes_of_events(std::span<const Event> events) {
  std::vector<std::string_view> bytes;
  bytes.reserve(events.size());
  for (const Event& event : events) bytes.push_back(event.bytes());
  return bytes;
}

}  // namespace

Key Key::integer(std::int64_t value) { return Key(dnf::integer_key(value)); }

Key Key::real(double value) { return Key(dnf::real_key(value)); }

Key Key::text(std::string_view text) { return Key(dnf::bytes_key(dnf::KeyKind::text, text)); }

Key Key::blob(std::string_view bytes) { return Key(dnf::bytes_key(dnf::KeyKind::blob, bytes)); }

Key Key::uuid(std::span<const std::uint8_t, 16> bytes) {
  return Key(dnf::bytes_key(dnf::KeyKind::uuid, {reinterpret_cast<const char*>(bytes.data()), bytes.size()}));
}

Key Key::decimal(std::string_view digits) { return Key(dnf::decimal_key(digits)); }

Key Key::time(Time kind, std::int64_t days, std::int64_t microseconds) {
  using dnf::KeyKind;
  constexpr std::array kKinds = {KeyKind::date, KeyKind::instant, KeyKind::clock, KeyKind::span};
  return Key(dnf::time_key(kKinds.at(static_cast<std::size_t>(kind)), days, microseconds));
}

Key Key::columns(std::span<const Key> keys) {
  std::vector<dnf::KeyView> columns;
  for (const Key& key : keys) columns.emplace_back(key.bytes_);
  std::string bytes;
  dnf::write_columns_blob(bytes, columns);
  return blob(bytes);
}

Event Event::certain() { return Event(std::string(dnf::kCertainEvent)); }

Event Event::impossible() { return Event(std::string(dnf::kImpossibleEvent)); }

Event Event::tuple(std::string_view relation, const Key& key, double probability) {
  return Event(named_event(relation, key.bytes_, {}, probability));
}

Event Event::choice(std::string_view relation, const Key& key, const Key& alternative, double probability) {
  return Event(named_event(relation, key.bytes_, alternative.bytes_, probability));
}

Event Event::from_bytes(std::string_view bytes) {
  if (dnf::is_nested_event(bytes)) return Event(combined({&bytes, 1}, 1));
  return Event(dnf::canonical_conjunction(bytes));
}

Event Event::at_least(std::size_t least, std::span<const Event> events) {
  return Event(combined(bytes_of_events(events), least));
}

Event Event::reaches(const Key& source, const Key& target, std::span<const Link> links) {
  return network(links, &source, &target);
}

Event Event::connected(std::span<const Link> links) { return network(links, nullptr, nullptr); }

Event Event::network(std::span<const Link> links, const Key* source, const Key* target) {
  dnf::Rows rows;
  std::vector<dnf::NodePair> ends;
  for (const Link& link : links) {
    rows.add(std::array{link.event.bytes()});
    ends.push_back({link.from.bytes_, link.to.bytes_});
  }
  core::Watch endless;
  return Event(source != nullptr ? dnf::reaches_event(rows, ends, {source->bytes_, target->bytes_}, endless)
                                 : dnf::connected_event(rows, ends, endless));
}

Event Event::operator!() const {
  core::Watch endless;
  return Event(dnf::negate_event(bytes_, endless));
}

Event& Event::operator&=(const Event& other) {
  if (dnf::is_nested_event(bytes_) || dnf::is_nested_event(other.bytes_)) {
    bytes_ = combined(std::array{bytes(), other.bytes()}, 2);
  } else if (&other != this) {
    dnf::conjoin_events(bytes_, other.bytes_);
  }
  return *this;
}

Event& Event::operator|=(const Event& other) {
  bytes_ = combined(std::array{bytes(), other.bytes()}, 1);
  return *this;
}

Result probability_given(const Event& event, const Event& condition, const Options& options,
                         const Runtime& runtime) {
  return detail::count_given(event.bytes(), condition.bytes(), options, runtime);
}

Importance importance(const Event& event, const Options& options, const Runtime& runtime) {
  dnf::Rows rows;
  rows.add(std::array{event.bytes()});
  Importance found = detail::rank_rows(rows, options, runtime);
  for (EventImportance& entry : found.events)
    entry.name = rows.events().name(std::exchange(entry.variable, 0)).describe();
  return found;
}

struct Lineage::Data {
  dnf::Rows rows;
};

Lineage::Lineage() : data_(std::make_unique<Data>()) {}
Lineage::Lineage(Lineage&& other) noexcept = default;
Lineage& Lineage::operator=(Lineage&& other) noexcept = default;
Lineage::~Lineage() = default;

void Lineage::add_row(std::span<const Event> events) { data_->rows.add(bytes_of_events(events)); }

void Lineage::merge(const Lineage& other) {
  core::Watch endless;
  if (&other != this) data_->rows.merge(other.data_->rows, endless);
}

Formula Lineage::formula(const Runtime& runtime) const {
  return detail::Access::wrap(dnf::encode(data_->rows, detail::Call(runtime).watch()).instance);
}

std::string Lineage::text(const Runtime& runtime) const {
  return dnf::lineage_text(data_->rows, detail::Call(runtime).watch());
}

}  // namespace dnfcount
