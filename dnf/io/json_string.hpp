#pragma once

#include <string>
#include <string_view>

namespace dnfcount::dnf {

/// A user's text as a JSON string in ASCII, which is safe on one line of a file, a report or a message. Bytes
/// that are not UTF-8 become U+FFFD.
std::string json_string(std::string_view text);

}  // namespace dnfcount::dnf
