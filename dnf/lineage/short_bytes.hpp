#pragma once

// Events and their names are mostly 10 to 40 bytes long, where a call of memcpy or memcmp costs more than its
// work. These take whole words instead, of which the last overlaps the one before. All need at least a word.

#include <algorithm>
#include <cstdint>
#include <cstring>
#include <string_view>

#include "core/inline.hpp"

namespace dnfcount::dnf {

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

DNFCOUNT_INLINE bool equal_short(std::string_view a, std::string_view b) {
  if (a.size() != b.size()) return false;
  const std::size_t last = a.size() - kWordBytes;
  for (std::size_t at = 0; at < last; at += kWordBytes) {
    if (word_in(a, at) != word_in(b, at)) return false;
  }
  return word_in(a, last) == word_in(b, last);
}

}  // namespace dnfcount::dnf
