#pragma once

#include <filesystem>
#include <memory>
#include <optional>

#include "core/context.hpp"
#include "dnf/io/text_source.hpp"

namespace dnfcount::dnf {

/// Opens a file for reading; "-" is standard input. Throws InputError.
std::unique_ptr<ByteSource> open_file(const std::filesystem::path& path, core::Context& context);

/// The regular file at the `relative` path under the folder of the file `list`, or nothing. Letter case may
/// differ, as the list may come from Windows, and ".gz" or ".xz" may have been added. Throws InputError if
/// the path leads out of the folder, be it through a link, or if `list` is no regular file.
std::optional<std::filesystem::path> find_listed_file(const std::filesystem::path& list,
                                                      const std::filesystem::path& relative);

/// Writes a file so that, even after a crash, it is either as it was or whole. A link is followed, and a pipe
/// or a device is just written to. Throws InputError.
void replace_file(const std::filesystem::path& path, std::string_view contents);

}  // namespace dnfcount::dnf
