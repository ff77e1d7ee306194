#pragma once

#include <filesystem>
#include <string_view>

namespace dnfcount::dnf {

/// Writes a file so that, even after a crash, it is either as it was or whole. A link is followed, and a pipe
/// or a device is just written to. Throws InputError.
void replace_file(const std::filesystem::path& path, std::string_view contents);

}  // namespace dnfcount::dnf
