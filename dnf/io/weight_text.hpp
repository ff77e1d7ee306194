#pragma once

#include <cstdint>
#include <string_view>

#include "dnf/formula/weights.hpp"

namespace dnfcount::dnf {

inline constexpr std::size_t kMaxWeightLength = 10000;
/// With this, a product over every variable still fits Wide's exponent many times over.
inline constexpr std::int64_t kMaxWeightExponent = 1000000;

/// Reads a decimal, scientific notation, or a fraction of two such numbers. The complement is computed before
/// rounding. Throws InputError without a line number.
Weight parse_weight(std::string_view token);

}  // namespace dnfcount::dnf
