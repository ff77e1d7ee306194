#pragma once

// A key is stored as a letter for its kind and then its value, so that equal keys have equal bytes.

#include <cstdint>
#include <string>
#include <string_view>

namespace dnfcount::dnf {

enum class KeyKind : char { integer = 'i', real = 'r', text = 't', blob = 'b', uuid = 'u' };

/// For text, blobs, and the 16 bytes of a UUID.
std::string bytes_key(KeyKind kind, std::string_view bytes);
std::string integer_key(std::int64_t value);
/// The integer's key if `value` is one. Throws InputError for NaN.
std::string real_key(double value);

/// Whether one of the functions above gives `key`.
bool is_key(std::string_view key);
/// As JSON on one line.
std::string describe_key(std::string_view key);

}  // namespace dnfcount::dnf
