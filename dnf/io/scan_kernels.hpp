#pragma once

#include <cstddef>
#include <cstdint>

namespace dnfcount::dnf {

/// A number in a cube as the scanner gives it: 0 for the terminator, else its Literal plus 2.
using Code = std::uint64_t;

/// How far the scanner reads before and after its text, and writes after its codes.
inline constexpr std::size_t kScanMargin = 64;

struct Scan {
  std::size_t regular;  ///< bytes of plain integers; if not all, the other fields are invalid
  std::size_t codes;
  std::size_t lines;
  bool in_range;  ///< false if a number has more than seven digits, is -0 or exceeds the variables
};

struct ScanKernels {
  /// Converts text that is nothing but blank-separated integers. An ASCII blank or line end precedes the text
  /// and ends it. `codes` has room for one in two bytes.
  Scan (*scan)(const char* text, std::size_t size, std::uint32_t variables, Code* codes);
};

}  // namespace dnfcount::dnf
