#pragma once

#include <array>
#include <charconv>
#include <string>
#include <string_view>
#include <type_traits>

namespace dnfcount::core {

/// `value` to `digits` significant digits, whatever the locale.
inline std::string rounded(double value, int digits) {
  std::array<char, 32> out{};
  return {out.data(), std::to_chars(out.begin(), out.end(), value, std::chars_format::general, digits).ptr};
}

/// The parts joined into one string. A number takes the fewest digits that read back as the same number.
template <class... Parts>
std::string text(const Parts&... parts) {
  std::string joined;
  const auto append = [&joined]<class Part>(const Part& part) {
    if constexpr (std::is_floating_point_v<Part>) {
      std::array<char, 32> out{};
      joined.append(out.data(), std::to_chars(out.begin(), out.end(), part, std::chars_format::general).ptr);
    } else if constexpr (std::is_integral_v<Part> && !std::is_same_v<Part, char>) {
      joined += std::to_string(part);
    } else {
      joined += part;
    }
  };
  (append(parts), ...);
  return joined;
}

inline std::string hex_digits(char byte) {
  constexpr std::string_view kHex = "0123456789abcdef";
  return {kHex[static_cast<unsigned char>(byte) / 16], kHex[static_cast<unsigned char>(byte) % 16]};
}

/// A user's text as a message shows it: in quotes, cut short, and with unprintable bytes escaped.
inline std::string quoted(std::string_view raw) {
  constexpr std::size_t kLongest = 40;
  std::string shown(1, '\'');
  for (const char c : raw.substr(0, kLongest)) {
    shown += c >= ' ' && c <= '~' ? text(c) : text("\\x", hex_digits(c));
  }
  return shown + (raw.size() > kLongest ? "...'" : "'");
}

}  // namespace dnfcount::core
