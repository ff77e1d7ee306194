#pragma once

#include "core/context.hpp"
#include "dnf/formula/instance.hpp"
#include "dnf/io/read_settings.hpp"
#include "dnf/io/text_source.hpp"

namespace dnfcount::dnf {

/// Reads a file in the format of docs/command-line.md, compressed or not, in any common encoding.
/// Throws InputError for a bad one.
Instance read_instance(ByteSource& source, const ReadSettings& settings, core::Context& context);
/// The same for one that has been opened as text.
Instance read_instance(TextSource& text, const ReadSettings& settings, core::Context& context);

}  // namespace dnfcount::dnf
