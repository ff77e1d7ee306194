#pragma once

// Stored numbers are big-endian, so that they sort as bytes and read the same on every machine. A field is a
// 32-bit length and that many bytes.

#include <array>
#include <boost/endian/conversion.hpp>
#include <optional>
#include <string>
#include <string_view>

#include "core/error.hpp"

namespace dnfcount::dnf {

/// Returns where it ends.
template <class Number>
char* store_big_endian(char* out, Number value) {
  boost::endian::endian_store<Number, sizeof(Number), boost::endian::order::big>(
      reinterpret_cast<unsigned char*>(out), value);
  return out + sizeof(Number);
}

template <class Number>
void put_big_endian(std::string& out, Number value) {
  std::array<char, sizeof(Number)> bytes{};
  store_big_endian(bytes.data(), value);
  out.append(bytes.data(), bytes.size());
}

/// From the front of `bytes`, which is long enough.
template <class Number>
Number get_big_endian(std::string_view bytes) {
  return boost::endian::endian_load<Number, sizeof(Number), boost::endian::order::big>(
      reinterpret_cast<const unsigned char*>(bytes.data()));
}

using FieldLength = std::uint32_t;

inline FieldLength length_of(std::string_view field) {
  constexpr std::size_t kLongest = std::size_t{1} << 28;
  if (field.size() > kLongest)
    throw core::LimitError("a relation's name or a key is over 256 MiB long; use a shorter one");
  return static_cast<FieldLength>(field.size());
}

inline void put_field(std::string& out, std::string_view field) {
  put_big_endian(out, length_of(field));
  out += field;
}

/// Takes a field off the front of `bytes`, if they have a whole one.
inline std::optional<std::string_view> take_field(std::string_view& bytes) {
  if (bytes.size() < sizeof(FieldLength)) return std::nullopt;
  const std::size_t size = get_big_endian<FieldLength>(bytes);
  if (size > bytes.size() - sizeof(FieldLength)) return std::nullopt;
  const std::string_view field(bytes.data() + sizeof(FieldLength), size);
  bytes.remove_prefix(sizeof(FieldLength) + size);
  return field;
}

}  // namespace dnfcount::dnf
