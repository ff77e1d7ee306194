#pragma once

#include <string>

#include "core/wide.hpp"

namespace dnfcount::core {

enum class Rounding { down, nearest, up };

/// How to round the magnitude of a negative number.
constexpr Rounding mirrored(Rounding rounding) {
  return rounding == Rounding::down ? Rounding::up : rounding == Rounding::up ? Rounding::down : rounding;
}

/// `value` in the style of printf's %g, at any magnitude. `digits` is from 1 to 17.
std::string to_decimal(const Wide& value, int digits, Rounding rounding = Rounding::nearest);
/// The same, always with an exponent.
std::string to_scientific(const Wide& value, int digits, Rounding rounding = Rounding::nearest);

}  // namespace dnfcount::core
