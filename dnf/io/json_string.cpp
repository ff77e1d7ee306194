#include "dnf/io/json_string.hpp"

#include "dnf/io/json_dump.hpp"

namespace dnfcount::dnf {

std::string json_string(std::string_view text) { return json_dump(nlohmann::json(text)); }

}  // namespace dnfcount::dnf
