#pragma once

#include <string>
#include <string_view>

namespace dnfcount::dnf {

/// As JSON on one line. The key of several columns is an array.
std::string describe_key(std::string_view key);
/// As a database shows such a value. The key of several columns is a JSON array.
std::string key_text(std::string_view key);

}  // namespace dnfcount::dnf
