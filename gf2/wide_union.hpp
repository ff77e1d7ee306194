#pragma once

#include <span>

#include "core/context.hpp"
#include "gf2/bit_matrix.hpp"

namespace dnfcount::gf2 {

/// Counts the distinct points in a union of affine spaces of any width, exactly. Each space has fewer than 64
/// dimensions. Points are shared out by hash among as many passes as it takes to hold them in `memory` bytes.
std::uint64_t count_wide_union(std::span<const AffineSpace> spaces, double memory, core::Context& context);

}  // namespace dnfcount::gf2
