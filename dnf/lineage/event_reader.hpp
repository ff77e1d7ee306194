#pragma once

// Every row of a query passes through here, once for each of its events. So the reading of an atom is inline,
// and keeps its state in registers.

#include <bit>
#include <cstring>

#include "core/inline.hpp"
#include "dnf/lineage/event.hpp"
#include "dnf/lineage/gate_table.hpp"
#include "dnf/lineage/key.hpp"

namespace dnfcount::dnf {

/// Tests the bits of a double. As an unsigned integer, a negative number or NaN is above 1 too.
constexpr bool is_probability_bits(std::uint64_t bits) { return bits <= std::bit_cast<std::uint64_t>(1.0); }

/// Takes the parts of an event off the front of some bytes. Throws InputError if they are not there.
class EventBytes {
 public:
  explicit EventBytes(std::string_view bytes) : rest_(bytes) {}

  [[noreturn]] static void refuse();

  [[nodiscard]] std::size_t left() const { return rest_.size(); }
  DNFCOUNT_INLINE std::string_view take(std::size_t bytes) {
    if (bytes > rest_.size()) refuse();
    const std::string_view taken(rest_.data(), bytes);
    rest_.remove_prefix(bytes);
    return taken;
  }
  DNFCOUNT_INLINE std::uint32_t take_word() {
    return get_big_endian<std::uint32_t>(take(sizeof(std::uint32_t)));
  }
  DNFCOUNT_INLINE Atom take_atom(int version) {
    const auto flags = static_cast<unsigned char>(take(1)[0]);
    const auto bits = get_big_endian<std::uint64_t>(take(sizeof(double)));
    if (flags > (Atom::kNegated | Atom::kChoice) || !is_probability_bits(bits)) refuse();
    const char* name = rest_.data();
    take(take_word());
    take_key(version);
    if ((flags & Atom::kChoice) != 0) take_key(version);
    return {EventName({name, rest_.data()}), std::bit_cast<double>(bits), (flags & Atom::kNegated) != 0};
  }

 private:
  static void check_key(std::string_view key, int version);

  DNFCOUNT_INLINE void take_key(int version) {
    const std::string_view key = take(take_word());
    const KeyKind kind = key.empty() ? KeyKind::null : kind_of_key(key);
    if (kind == KeyKind::integer ? key.size() != kIntegerKeyBytes
                                 : kind != KeyKind::text && kind != KeyKind::blob)
      check_key(key, version);
  }

  std::string_view rest_;
};

/// Whether the event has the header of a conjunction of atoms, in any version.
inline bool is_conjunction_of_atoms(std::string_view event) {
  return event.size() >= kCertainEvent.size() && event[0] == kCertainEvent[0] && event[kVersionAt] >= 1 &&
         event[kVersionAt] <= kAllKeysVersion && event[2] == kCertainEvent[2];
}

/// The atom of the commonest event, which store_numbered_event writes, and nothing for any other. Its size
/// gives the place of each part, so none of these tests waits for another.
DNFCOUNT_INLINE std::optional<Atom> numbered_atom(std::string_view event) {
  constexpr std::size_t kFlagsAt = kCertainEvent.size();
  constexpr std::size_t kNameAt = kFlagsAt + Atom::kPrefixBytes;
  if (event.size() < kNumberedEventBytes) return std::nullopt;
  const auto from = [&](std::size_t at) { return std::string_view(event.data() + at, event.size() - at); };
  const std::size_t key_at = event.size() - kIntegerKeyBytes;
  const auto bits = get_big_endian<std::uint64_t>(from(kFlagsAt + 1));
  constexpr std::string_view kHeaderAndFlags{"\xdf\x01\x01\x00", kFlagsAt + 1};
  if (std::memcmp(event.data(), kHeaderAndFlags.data(), kHeaderAndFlags.size()) != 0 ||
      !is_probability_bits(bits) ||
      get_big_endian<FieldLength>(from(kNameAt)) != event.size() - kNumberedEventBytes ||
      get_big_endian<FieldLength>(from(key_at - sizeof(FieldLength))) != kIntegerKeyBytes ||
      kind_of_key(from(key_at)) != KeyKind::integer)
    return std::nullopt;
  return Atom{EventName(from(kNameAt)), std::bit_cast<double>(bits), false};
}

/// Reads bytes that a user may have forged. Throws InputError unless they are an event.
class EventReader {
 public:
  explicit EventReader(std::string_view event)
      : bytes_(event), version_(bytes_.take(kCertainEvent.size())[kVersionAt]) {
    if (!is_conjunction_of_atoms(event)) read_other_header(event);
  }

  [[nodiscard]] bool impossible() const { return impossible_; }
  /// If not, the event is the conjunction of its atoms.
  [[nodiscard]] bool nested() const { return nested_; }
  [[nodiscard]] bool has_networks() const { return version_ == kNetworkEvent[kVersionAt]; }
  /// The next atom, or nothing after the last.
  DNFCOUNT_INLINE std::optional<Atom> next() {
    if (nested_ ? nodes_ == atoms_ : bytes_.left() == 0) return std::nullopt;
    ++nodes_;
    return bytes_.take_atom(version_);
  }

  /// After its atoms, a nested event has its gates and then its root. A literal is twice the number of an
  /// atom or an earlier gate, plus 1 for its negation. This reads the next gate, and returns false
  /// after the last.
  bool next_gate(EventGate& gate);
  std::uint32_t root() { return take_literal(); }

 private:
  void read_other_header(std::string_view event);
  std::uint32_t take_literal();
  Topology take_topology(bool directed, std::size_t inputs);

  EventBytes bytes_;
  char version_;
  bool impossible_ = false;
  bool nested_ = false;
  std::uint32_t atoms_ = 0;  // of a nested event
  std::uint64_t nodes_ = 0;  // read so far
};

}  // namespace dnfcount::dnf
