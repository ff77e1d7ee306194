#pragma once

#include <memory>

#include "dnf/io/byte_source.hpp"

namespace dnfcount::dnf {

/// `source` as UTF-8 if it is UTF-16 or UTF-32 of either byte order, with or without a byte-order mark. Else
/// null.
std::unique_ptr<ByteSource> transcode(PeekingSource& source);

}  // namespace dnfcount::dnf
