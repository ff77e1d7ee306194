#pragma once

#include <string>
#include <string_view>

namespace dnfcount::dnf {

/// A user's text as a JSON string; see json_dump. This header spares its users the JSON library's.
std::string json_string(std::string_view text);

}  // namespace dnfcount::dnf
