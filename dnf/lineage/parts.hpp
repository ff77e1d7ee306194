#pragma once

// A parallel query gathers a lineage in parts, one for each process, and a single process then counts it. So
// that this one has little else to do, each sorts its own part, and they are merged in one pass, with no hash
// table and no further sort.

#include <algorithm>
#include <bit>
#include <boost/endian/conversion.hpp>
#include <cstdint>
#include <cstring>

#include "core/error.hpp"
#include "core/inline.hpp"
#include "dnf/lineage/rows.hpp"

namespace dnfcount::dnf {

// A partial lineage as bytes, for another process of the same build on the same machine. It is never stored.
//
// PostgreSQL copies these bytes several times, each time into fresh pages, and that costs more than packing
// them. So integers have a variable length, and most are delta-coded. The lowest three bits of each tell how
// many bytes follow its first, so that writing and reading need no branch.

class PartWriter {
 public:
  /// It is quickest if no more than `likely_bytes` are written.
  explicit PartWriter(std::size_t likely_bytes) { out_.reserve(likely_bytes); }

  /// Writes a value below 2^61.
  DNFCOUNT_INLINE void number(std::uint64_t value) {
    const std::size_t more = (63 - std::countl_zero(value << 3 | 1)) / 8;
    const std::uint64_t word = boost::endian::native_to_little(value << 3 | more);
    const std::size_t at = used_;
    std::memcpy(room(sizeof word), &word, sizeof word);
    used_ = at + 1 + more;
  }
  /// Writes the difference in zigzag code, which is short if the two are near each other.
  void step(std::uint32_t from, std::uint32_t to) {
    const std::int64_t difference = std::int64_t{to} - from;
    number(static_cast<std::uint64_t>(2 * difference ^ difference >> 63));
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
    if (used_ + bytes > out_.size()) grow(bytes);
    return out_.data() + used_;
  }
  __attribute__((noinline)) void grow(std::size_t bytes) {
    out_.resize(used_ + bytes + std::min<std::size_t>(used_ + 64, 4096));
  }

  std::string out_;
  std::size_t used_ = 0;
};

/// Throws InputError where the bytes end too soon.
class PartReader {
 public:
  explicit PartReader(std::string_view bytes) : rest_(bytes) {}

  DNFCOUNT_INLINE std::uint64_t number() {
    std::uint64_t word = 0;
    if (rest_.size() >= sizeof word) [[likely]] {
      std::memcpy(&word, rest_.data(), sizeof word);
    } else {
      word = last_word(rest_);
    }
    word = boost::endian::little_to_native(word);
    const std::size_t more = bytes(1 + word % 8).size() - 1;
    return (word & ~std::uint64_t{0} >> (56 - 8 * more)) >> 3;
  }
  std::uint32_t step(std::uint32_t from) {
    const std::uint64_t code = number();
    return static_cast<std::uint32_t>(from + (code >> 1 ^ -(code & 1)));
  }
  std::string_view bytes(std::size_t count) {
    if (count > rest_.size()) refuse();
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
  [[noreturn]] __attribute__((noinline)) static void refuse() {
    throw core::InputError("a partial lineage is cut short");
  }
  static std::uint64_t last_word(std::string_view rest) {
    std::uint64_t word = 0;
    rest.copy(reinterpret_cast<char*>(&word), sizeof word);
    return word;
  }

  std::string_view rest_;
};

void write_part(const Rows& rows, PartWriter& out, core::Watch& watch);
/// The same for rows that have to keep their order, since their places stand for something.
void write_unsorted_part(const Rows& rows, PartWriter& out, core::Watch& watch);
Rows read_unsorted_part(std::string_view part, core::Watch& watch);

/// All rows of what write_part wrote, with their repeats, but not in the order in which they arrived. Throws
/// InputError if an event has two probabilities.
Rows merge_parts(std::span<const std::string_view> parts, core::Watch& watch);

}  // namespace dnfcount::dnf
