#pragma once

#include <cstdint>

#include "core/inline.hpp"

namespace dnfcount::dnf {

/// Variables count from 0 here, and from 1 in files.
using Variable = std::uint32_t;
/// Twice the variable, plus 1 if it is negated. Literals index tables directly.
using Literal = std::uint32_t;

inline constexpr std::uint64_t kMaxVariables = 0x7fffffff;
inline constexpr std::uint64_t kMaxCubes = 0x7fffffff;

DNFCOUNT_INLINE constexpr Variable variable_of(Literal literal) { return literal >> 1; }
DNFCOUNT_INLINE constexpr bool is_negated(Literal literal) { return (literal & 1) != 0; }
constexpr Literal negation(Literal literal) { return literal ^ 1; }
constexpr Literal make_literal(Variable variable, bool negated = false) {
  return 2 * variable + (negated ? 1 : 0);
}

/// From a file's number, which is not 0.
constexpr Literal from_dimacs(std::int64_t number) {
  return make_literal(static_cast<Variable>((number < 0 ? -number : number) - 1), number < 0);
}
constexpr std::int64_t to_dimacs(Literal literal) {
  return (is_negated(literal) ? -1 : 1) * (std::int64_t{variable_of(literal)} + 1);
}

}  // namespace dnfcount::dnf
