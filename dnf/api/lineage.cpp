#include "dnf/api/access.hpp"
#include "dnf/lineage/encoding.hpp"
#include "dnf/lineage/key.hpp"

namespace dnfcount {

using detail::translating_errors;

Key Key::integer(std::int64_t value) { return Key(dnf::integer_key(value)); }

Key Key::real(double value) {
  return translating_errors([&] { return Key(dnf::real_key(value)); });
}

Key Key::text(std::string_view text) { return Key(dnf::bytes_key(dnf::KeyKind::text, text)); }

Key Key::blob(std::string_view bytes) { return Key(dnf::bytes_key(dnf::KeyKind::blob, bytes)); }

Key Key::uuid(std::span<const std::uint8_t, 16> bytes) {
  return Key(dnf::bytes_key(dnf::KeyKind::uuid, {reinterpret_cast<const char*>(bytes.data()), bytes.size()}));
}

Event Event::certain() { return Event(std::string(dnf::kCertainEvent)); }

Event Event::impossible() { return Event(std::string(dnf::kImpossibleEvent)); }

Event Event::tuple(std::string_view relation, const Key& key, double probability) {
  return translating_errors(
      [&] { return Event(dnf::named_event(relation, key.bytes_, std::nullopt, probability)); });
}

Event Event::choice(std::string_view relation, const Key& key, const Key& alternative, double probability) {
  return translating_errors(
      [&] { return Event(dnf::named_event(relation, key.bytes_, alternative.bytes_, probability)); });
}

Event Event::from_bytes(std::string_view bytes) {
  return translating_errors([&] { return Event(dnf::canonical_event(bytes)); });
}

Event Event::operator!() const {
  return translating_errors([&] { return Event(dnf::negate_event(dnf::canonical_event(bytes_))); });
}

Event& Event::operator&=(const Event& other) {
  if (&other != this) translating_errors([&] { dnf::conjoin_events(bytes_, other.bytes_); });
  return *this;
}

struct Lineage::Data {
  dnf::Rows rows;
};

Lineage::Lineage() : data_(std::make_unique<Data>()) {}
Lineage::Lineage(Lineage&& other) noexcept = default;
Lineage& Lineage::operator=(Lineage&& other) noexcept = default;
Lineage::~Lineage() = default;

void Lineage::add_row(std::span<const Event> events) {
  std::vector<std::string_view> bytes;
  bytes.reserve(events.size());
  for (const Event& event : events) bytes.push_back(event.bytes());
  translating_errors([&] { data_->rows.add(bytes); });
}

void Lineage::merge(const Lineage& other) {
  core::Watch endless;
  if (&other != this) translating_errors([&] { data_->rows.merge(other.data_->rows, endless); });
}

Formula Lineage::formula(const Runtime& runtime) const {
  return translating_errors(
      [&] { return detail::Access::wrap(dnf::encode(data_->rows, detail::Call(runtime).watch()).problem); });
}

std::string Lineage::text(const Runtime& runtime) const {
  return translating_errors([&] { return dnf::lineage_text(data_->rows, detail::Call(runtime).watch()); });
}

}  // namespace dnfcount
