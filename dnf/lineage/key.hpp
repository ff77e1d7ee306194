#pragma once

// A key is stored as a letter for its kind and then its value, so that equal keys have equal bytes.

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace dnfcount::dnf {

enum class KeyKind : char {
  null = 0,  ///< never stored, since NULL has no bytes
  integer = 'i',
  real = 'r',
  text = 't',
  blob = 'b',
  uuid = 'u',
  // From format version 2 on.
  decimal = 'n',
  date = 'd',     ///< with a time of day, and no time zone
  instant = 'z',  ///< in UTC
  clock = 'c',    ///< a time of day
  span = 's'      ///< a length of time
};

inline KeyKind kind_of_key(std::string_view key) { return static_cast<KeyKind>(key[0]); }
inline bool is_of_version_1(KeyKind kind) {
  using enum KeyKind;
  return kind == integer || kind == real || kind == text || kind == blob || kind == uuid;
}

/// A key as its kind and the bytes of its value, which need not lie side by side. So text can go from a row
/// into an event with no copy in between.
struct KeyView {
  KeyView() = default;
  KeyView(KeyKind own_kind, std::string_view own_value) : kind(own_kind), value(own_value) {}
  /// Views a whole key, which is empty for NULL.
  explicit KeyView(std::string_view key) {
    if (!key.empty()) *this = {kind_of_key(key), key.substr(1)};
  }

  [[nodiscard]] bool is_null() const { return kind == KeyKind::null; }
  [[nodiscard]] std::size_t size() const { return is_null() ? 0 : 1 + value.size(); }
  /// Writes the key as a field (bytes.hpp), and returns where that ends.
  char* store_field(char* out) const;

  KeyKind kind = KeyKind::null;
  std::string_view value;
};

/// For text, blobs, and the 16 bytes of a UUID. The blob of a single column is that column's key.
KeyView bytes_key_view(KeyKind kind, std::string_view bytes);
std::string bytes_key(KeyKind kind, std::string_view bytes);
std::string integer_key(std::int64_t value);
inline constexpr std::uint32_t kIntegerKeyBytes = 9;
void store_integer_key(char* out, std::int64_t value);
/// The integer's key if `value` is one. Throws InputError for NaN.
std::string real_key(double value);
/// Takes digits with a sign and a point, or "Infinity". The result is the integer's key if it is one, and
/// otherwise a real's if it is the shortest decimal of one. Throws InputError for anything else.
std::string decimal_key(std::string_view decimal);
/// For the last four kinds. Days count from 1970, and the least and the greatest stand for infinity. Whole
/// days of `microseconds` are carried over.
std::string time_key(KeyKind kind, std::int64_t days, std::int64_t microseconds);

/// Writes a blob that holds the keys of several columns.
void write_columns_blob(std::string& blob, std::span<const KeyView> keys);
/// The keys in a blob, if it is one of those.
std::optional<std::vector<std::string_view>> columns_of(std::string_view blob);

/// Whether one of the functions above gives `key`.
bool is_key(std::string_view key);
std::int64_t integer_of_key(std::string_view key);
double real_of_key(std::string_view key);

/// A key as JSON on one line. The key of several columns is an array.
std::string describe_key(std::string_view key);
/// A key as a database shows such a value. The key of several columns is a JSON array.
std::string key_text(std::string_view key);

}  // namespace dnfcount::dnf
