#pragma once

// Events as bytes. Users may store them, so every later release must read this format; docs/sql.md specifies
// it. This file writes the events without gates, and nested_event.cpp those with gates. event_reader.hpp
// reads both.

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

#include "dnf/lineage/bytes.hpp"
#include "dnf/lineage/key.hpp"

namespace dnfcount::dnf {

inline constexpr std::string_view kImpossibleEvent{"\xdf\x01\x00", 3};
/// The empty conjunction. Any other is this followed by its atoms, with the version 2 if a key needs that.
inline constexpr std::string_view kCertainEvent{"\xdf\x01\x01", 3};
inline constexpr std::string_view kNestedEvent{"\xdf\x02\x02", 3};
/// A nested event that has a network among its gates. No other event has version 3.
inline constexpr std::string_view kNetworkEvent{"\xdf\x03\x02", 3};
/// A network has one of these where any other gate has its threshold.
inline constexpr std::uint32_t kDirectedNetwork = 0xffffffff;
inline constexpr std::uint32_t kUndirectedNetwork = 0xfffffffe;
inline constexpr std::size_t kVersionAt = 1;
/// The first version that has all kinds of keys, and the last that a conjunction can have.
inline constexpr char kAllKeysVersion = 2;
inline constexpr char kNewestVersion = 3;

/// Whether the bytes start as an event with gates does.
inline bool is_nested_event(std::string_view event) {
  return event.starts_with(kNestedEvent) || event.starts_with(kNetworkEvent);
}

/// The name of an event: a relation, a key and perhaps an alternative, each after its length.
class EventName {
 public:
  EventName() = default;
  explicit EventName(std::string_view bytes) : bytes_(bytes) {}

  [[nodiscard]] std::string_view bytes() const { return bytes_; }
  /// The relation, the key, and the alternative or nothing.
  [[nodiscard]] std::array<std::string_view, 3> fields() const;
  /// The bytes of the relation and the key, which the alternatives of a key share.
  [[nodiscard]] std::string_view tuple() const { return {bytes_.data(), field_end(field_end(0))}; }
  [[nodiscard]] bool is_choice() const { return tuple().size() < bytes_.size(); }
  /// Whether version 1 of the format has the kinds of its keys.
  [[nodiscard]] bool fits_version_1() const;
  /// A sort key that orders most names without comparing their bytes. It is the start of the relation, and
  /// then the end of a short key or a digest of a long one. The alternatives of a key have the same.
  [[nodiscard]] std::pair<std::uint32_t, std::uint64_t> sort_hint() const;
  /// The name as JSON on one line, with each field cut to `longest` bytes.
  [[nodiscard]] std::string describe(std::size_t longest = std::string::npos) const;
  /// The same for a message.
  [[nodiscard]] std::string describe_briefly() const { return describe(60); }

 private:
  [[nodiscard]] std::size_t field_end(std::size_t begin) const {
    return begin + sizeof(FieldLength) +
           get_big_endian<FieldLength>({bytes_.data() + begin, sizeof(FieldLength)});
  }

  std::string_view bytes_;
};

/// One named event, or its negation, in a conjunction.
struct Atom {
  /// An atom is stored as a prefix, which holds these flags and the probability, and then the name.
  static constexpr unsigned kNegated = 1;
  static constexpr unsigned kChoice = 2;
  static constexpr std::size_t kPrefixBytes = 1 + sizeof(double);

  EventName name;
  double probability;
  bool negated;

  /// Raises the event's version if the atom needs that.
  void append_to(std::string& event) const;
};

/// Writes the event of a tuple, or of one `alternative` of a key unless that is NULL. Throws InputError
/// unless `probability` is from 0 to 1.
void write_named_event(std::string& event, std::string_view relation, const KeyView& key,
                       const KeyView& alternative, double probability);
/// The same for the commonest event, a tuple with a whole number for a key, without any copy or check. `out`
/// has room for the relation's name and kNumberedEventBytes.
void store_numbered_event(char* out, std::string_view relation, std::int64_t key,
                          double probability) noexcept;
inline constexpr std::size_t kNumberedEventBytes = 29;

/// Negates a constant or a single atom, and returns nothing for any other event.
std::optional<std::string> negate_simple_event(std::string_view event);
/// Makes `event` the conjunction of itself and `other`. Neither is nested.
void conjoin_events(std::string& event, std::string_view other);
/// The same conjunction with its atoms sorted and none repeated.
std::string canonical_conjunction(std::string_view event);
/// The same conjunction with the relations' names and the text keys of its atoms passed through `recode`.
std::string recoded_conjunction(std::string_view event,
                                const std::function<std::string(std::string_view)>& recode);

}  // namespace dnfcount::dnf
