#pragma once

#include <optional>
#include <vector>

#include "core/isa.hpp"
#include "core/watch.hpp"
#include "gf2/bit_matrix.hpp"

namespace dnfcount::gf2 {

/// Brings `matrix` to reduced row echelon form, and returns the pivot column of each row that is not zero.
std::vector<std::size_t> reduce(BitMatrix& matrix, core::Isa isa, core::Watch& watch);

/// The solutions of A x = b, if there are any. `augmented` is [A | b], and is left reduced.
std::optional<AffineSpace> solve(BitMatrix& augmented, core::Isa isa, core::Watch& watch);

}  // namespace dnfcount::gf2
