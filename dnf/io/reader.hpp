#pragma once

#include "core/context.hpp"
#include "dnf/formula/problem.hpp"
#include "dnf/io/read_settings.hpp"
#include "dnf/io/text_source.hpp"

namespace dnfcount::dnf {

/// Reads a file in the format of docs/command-line.md, compressed or not, in any common encoding.
/// Throws InputError for a bad one.
Problem read_problem(ByteSource& source, const ReadSettings& settings, core::Context& context);
/// The same for one that has been opened as text.
Problem read_problem(TextSource& text, const ReadSettings& settings, core::Context& context);

}  // namespace dnfcount::dnf
