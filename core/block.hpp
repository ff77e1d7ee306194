#pragma once

#include <cstdint>

namespace dnfcount::core {

/// Kernels work on blocks of 512 bits whatever the machine's vector width, so all give the same results.
inline constexpr unsigned kBlockWords = 8;
inline constexpr unsigned kLaneBits = 9;
inline constexpr unsigned kLanes = 1U << kLaneBits;

/// A block in memory. Lane i is bit i % 64 of word i / 64.
struct alignas(64) Block {
  std::uint64_t words[kBlockWords];
};

}  // namespace dnfcount::core
