#pragma once

#include <nlohmann/json.hpp>
#include <string>

namespace dnfcount::dnf {

/// JSON as one line of ASCII, which is safe in a file, a report or a message. Bytes that are not UTF-8 become
/// U+FFFD.
template <class Json>
std::string json_dump(const Json& json) {
  return json.dump(-1, ' ', true, Json::error_handler_t::replace);
}

}  // namespace dnfcount::dnf
