#pragma once

// Events as bytes. Users may store them, so every later release must read this format; docs/sql.md specifies
// it.

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

namespace dnfcount::dnf {

inline constexpr std::string_view kImpossibleEvent{"\xdf\x01\x00", 3};
/// The empty conjunction. Any other is this followed by its atoms.
inline constexpr std::string_view kCertainEvent{"\xdf\x01\x01", 3};

/// What an event is called: a relation, a key and perhaps an alternative, each after its length.
class EventName {
 public:
  explicit EventName(std::string_view bytes) : bytes_(bytes) {}

  [[nodiscard]] std::string_view bytes() const { return bytes_; }
  /// The bytes of the relation and the key, which the alternatives of a key share.
  [[nodiscard]] std::string_view tuple() const;
  [[nodiscard]] bool is_choice() const { return tuple().size() < bytes_.size(); }
  /// Sorts most names without comparing their bytes: by the start of the relation, and then the end of the
  /// key. The alternatives of a key have the same.
  [[nodiscard]] std::pair<std::uint32_t, std::uint64_t> sort_hint() const;
  /// As JSON on one line.
  [[nodiscard]] std::string describe() const;

 private:
  std::string_view bytes_;
};

/// One named event, or its negation, in a conjunction.
struct Atom {
  EventName name;
  double probability;
  bool negated;

  void append_to(std::string& event) const;
};

/// Reads bytes that a user may have forged. Throws InputError unless they are an event.
class EventReader {
 public:
  explicit EventReader(std::string_view event);

  [[nodiscard]] bool impossible() const { return impossible_; }
  /// Nothing at the end.
  std::optional<Atom> next();

 private:
  std::string_view take(std::size_t bytes);
  std::string_view take_field();

  std::string_view rest_;
  bool impossible_;
};

/// The event of a tuple, or with `alternative` of a choice. Keys are as in key.hpp. Throws InputError unless
/// `probability` is from 0 to 1.
std::string named_event(std::string_view relation, std::string_view key,
                        std::optional<std::string_view> alternative, double probability);

/// Throws InputError for a conjunction of several events.
std::string negate_event(std::string_view event);
/// Makes `event` the conjunction of itself and `other`.
void conjoin_events(std::string& event, std::string_view other);
/// The same conjunction with its atoms sorted and none repeated.
std::string canonical_event(std::string_view event);

}  // namespace dnfcount::dnf
