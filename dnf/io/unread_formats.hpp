#pragma once

// Error messages that say what a file is, when it is in no format that is read. They only explain a failure
// and never cause one, so a file that merely resembles such a format is still read.

#include <optional>
#include <string>

#include "core/error.hpp"
#include "dnf/io/read_settings.hpp"
#include "dnf/io/text_source.hpp"

namespace dnfcount::dnf {

/// The message for a file that is empty, or whose first bytes have the mark of another format.
std::optional<std::string> unread_format(const TextSource& text, Format wanted = Format::dnf);

/// The message for any file that was read as a numbered formula and has no header.
Diagnosis missing_header(const TextSource& text, Format wanted);

}  // namespace dnfcount::dnf
