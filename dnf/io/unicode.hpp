#pragma once

#include <string>
#include <string_view>

namespace dnfcount::dnf {

/// The character that a byte stands for in Windows-1252, which is what spreadsheets in the West save as
/// "ANSI".
char32_t windows_1252(unsigned char byte);

/// `text` if it is UTF-8, without a byte-order mark. Otherwise it is taken to be Windows-1252, and converted.
std::string to_utf8(std::string text);

/// `text` with each run of blanks and line ends as one blank, and none at the ends.
std::string squeezed(std::string_view text);

/// UTF-8 that is safe on one line of a terminal: control characters and bad bytes become U+FFFD.
std::string printable(std::string_view text);

/// A name as a message shows it: printable, in quotes, and cut short if it is very long.
std::string quoted_name(std::string_view name);

}  // namespace dnfcount::dnf
