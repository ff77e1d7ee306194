#pragma once

// Stored numbers are big-endian, so that they sort as bytes and read the same on every machine. A field is a
// 32-bit length and that many bytes.
//
// Events and their names are mostly 10 to 40 bytes long, where a call of memcpy or memcmp costs more than its
// work. These take whole words instead, of which the last overlaps the one before. All need at least a word.

#include <array>
#include <boost/endian/conversion.hpp>
#include <cstdint>
#include <cstring>
#include <optional>
#include <string>
#include <string_view>

#include "core/error.hpp"
#include "core/inline.hpp"

namespace dnfcount::dnf {

/// Returns the end of what it wrote.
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

/// Reads from the front of `bytes`, which is long enough.
template <class Number>
Number get_big_endian(std::string_view bytes) {
  return boost::endian::endian_load<Number, sizeof(Number), boost::endian::order::big>(
      reinterpret_cast<const unsigned char*>(bytes.data()));
}

using FieldLength = std::uint32_t;

inline FieldLength checked_length(std::size_t size) {
  constexpr std::size_t kLongest = std::size_t{1} << 28;
  if (size > kLongest)
    throw core::LimitError("a relation's name or a key is over 256 MiB long; use a shorter one");
  return static_cast<FieldLength>(size);
}

inline void put_field(std::string& out, std::string_view field) {
  put_big_endian(out, checked_length(field.size()));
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

inline constexpr std::size_t kWordBytes = sizeof(std::uint64_t);

inline std::uint64_t word_in(std::string_view bytes, std::size_t at) {
  std::uint64_t word = 0;
  std::memcpy(&word, bytes.data() + at, sizeof word);
  return word;
}

/// Returns where the copy ends.
DNFCOUNT_INLINE char* copy_short(char* out, std::string_view bytes) {
  constexpr std::size_t kStep = 2 * kWordBytes;
  const std::size_t size = bytes.size();
  if (size < kStep) {
    std::memcpy(out, bytes.data(), kWordBytes);
    std::memcpy(out + size - kWordBytes, bytes.data() + size - kWordBytes, kWordBytes);
  } else if (size <= 3 * kStep) {
    for (const std::size_t at : {std::size_t{0}, (size - kStep) / 2, size - kStep})
      std::memcpy(out + at, bytes.data() + at, kStep);
  } else {
    std::memcpy(out, bytes.data(), size);
  }
  return out + size;
}

/// The same for any number of bytes, even less than a word.
DNFCOUNT_INLINE char* copy_bytes(char* out, std::string_view bytes) {
  constexpr std::size_t kHalf = kWordBytes / 2;
  const std::size_t size = bytes.size();
  if (size >= kWordBytes) return copy_short(out, bytes);
  if (size >= kHalf) {
    for (const std::size_t at : {std::size_t{0}, size - kHalf})
      std::memcpy(out + at, bytes.data() + at, kHalf);
  } else if (size > 0) {
    for (const std::size_t at : {std::size_t{0}, size / 2, size - 1}) out[at] = bytes[at];
  }
  return out + size;
}

DNFCOUNT_INLINE bool equal_short(std::string_view a, std::string_view b) {
  if (a.size() != b.size()) return false;
  const std::size_t last = a.size() - kWordBytes;
  for (std::size_t at = 0; at < last; at += kWordBytes) {
    if (word_in(a, at) != word_in(b, at)) return false;
  }
  return word_in(a, last) == word_in(b, last);
}

}  // namespace dnfcount::dnf
