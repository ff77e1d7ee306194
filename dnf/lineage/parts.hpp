#pragma once

// A partial lineage as bytes, for another process of the same build on the same machine. It is never stored.
//
// PostgreSQL copies these bytes several times, each time into fresh pages, and that costs more than packing
// them. So whole numbers take seven bits to a byte, and mostly stand for a difference from the one before.

#include <algorithm>
#include <cstdint>
#include <cstring>
#include <string>

#include "core/error.hpp"

namespace dnfcount::dnf {

class PartWriter {
 public:
  /// It is quickest if no more than `likely_bytes` are written.
  explicit PartWriter(std::size_t likely_bytes) { out_.reserve(likely_bytes); }

  void number(std::uint64_t value) {
    char* at = room(10);
    for (; value >= 0x80; value >>= 7) *at++ = static_cast<char>(value | 0x80);
    *at++ = static_cast<char>(value);
    used_ = at - out_.data();
  }
  /// Short if the two are near each other.
  void step(std::uint32_t from, std::uint32_t to) {
    number(to >= from ? 2 * std::uint64_t{to - from} : 2 * std::uint64_t{from - to} - 1);
  }
  void bytes(std::string_view bytes) { used_ += bytes.copy(room(bytes.size()), bytes.size()); }
  template <class T>
  void raw(const T& value) {
    bytes({reinterpret_cast<const char*>(&value), sizeof value});
  }

  std::string finish() && {
    out_.resize(used_);
    return std::move(out_);
  }

 private:
  char* room(std::size_t bytes) {
    if (used_ + bytes > out_.size()) out_.resize(used_ + bytes + std::min<std::size_t>(used_ + 64, 4096));
    return out_.data() + used_;
  }

  std::string out_;
  std::size_t used_ = 0;
};

/// Throws InputError where the bytes end too soon.
class PartReader {
 public:
  explicit PartReader(std::string_view bytes) : rest_(bytes) {}

  std::uint64_t number() {
    std::uint64_t value = 0;
    for (unsigned shift = 0;; shift += 7) {
      const auto byte = raw<unsigned char>();
      value |= std::uint64_t{byte & 0x7fU} << shift;
      if (byte < 0x80) return value;
    }
  }
  std::uint32_t step(std::uint32_t from) {
    const std::uint64_t code = number();
    return static_cast<std::uint32_t>(from + (code >> 1 ^ -(code & 1)));
  }
  std::string_view bytes(std::size_t count) {
    if (count > rest_.size()) throw core::InputError("a partial lineage is cut short");
    const std::string_view taken(rest_.data(), count);
    rest_.remove_prefix(count);
    return taken;
  }
  template <class T>
  T raw() {
    T value;
    std::memcpy(&value, bytes(sizeof value).data(), sizeof value);
    return value;
  }
  [[nodiscard]] std::string_view rest() const { return rest_; }

 private:
  std::string_view rest_;
};

}  // namespace dnfcount::dnf
