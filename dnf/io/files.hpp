#pragma once

#include <filesystem>
#include <memory>

#include "core/context.hpp"
#include "dnf/io/text_source.hpp"

namespace dnfcount::dnf {

/// Opens a file for reading; "-" is standard input. Throws InputError.
std::unique_ptr<ByteSource> open_file(const std::filesystem::path& path, core::Context& context);

/// Writes a file so that, even after a crash, it is either as it was or whole. A link is followed, and a pipe
/// or a device is just written to. Throws InputError.
void replace_file(const std::filesystem::path& path, std::string_view contents);

}  // namespace dnfcount::dnf
