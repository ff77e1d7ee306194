#pragma once

#include <memory>

#include "core/watch.hpp"
#include "dnf/io/byte_source.hpp"

namespace dnfcount::dnf {

/// Past kFreeExpansion bytes of output, a file may expand by at most kMaxExpansion. The fault trees that were
/// tried expand by less than 15 under gzip; a decompression bomb does by about 1,000.
inline constexpr std::uint64_t kFreeExpansion = 128 << 20;
inline constexpr std::uint64_t kMaxExpansion = 200;

/// The contents of `source` if it holds gzip or xz data, else null. Throws InputError for other known
/// archives.
std::unique_ptr<ByteSource> decompress(PeekingSource& source, core::Watch& watch);

}  // namespace dnfcount::dnf
