#pragma once

#include <algorithm>
#include <string>
#include <string_view>

#include "core/error.hpp"
#include "core/text.hpp"

namespace dnfcount::dnf {

// Text handling for files that were typed, pasted or saved on any system: lines, tokens and encodings.

constexpr bool is_blank(char c) { return c == ' ' || c == '\t' || c == '\v' || c == '\f'; }
constexpr bool is_line_end(char c) { return c == '\n' || c == '\r'; }
constexpr bool is_digit(char c) { return c >= '0' && c <= '9'; }
constexpr char lower_case(char c) { return c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c; }

struct Line {
  std::string_view text;
  std::size_t ending;  ///< bytes of the LF, CR, CRLF, or Unicode NEL, LS or PS; 0 if there is none
  bool plain;          ///< it holds neither a NUL nor a byte beyond ASCII
};

Line first_line(std::string_view text);

/// The length of `text` up to and including its last line end, or 0. A final CR does not count, as an LF may
/// follow.
std::size_t whole_lines(std::string_view text);

/// `line` with typographic blanks and minus signs in ASCII, and invisible characters removed.
std::string to_ascii(std::string_view line);

/// The blank-separated words of a line.
class Tokens {
 public:
  explicit Tokens(std::string_view line) : rest_(line) {}

  /// The next word, which is empty at the end of the line.
  std::string_view next() {
    std::size_t begin = 0;
    while (begin < rest_.size() && is_blank(rest_[begin])) ++begin;
    std::size_t end = begin;
    while (end < rest_.size() && !is_blank(rest_[end])) ++end;
    const std::string_view token(rest_.data() + begin, end - begin);
    rest_.remove_prefix(end);
    return token;
  }
  [[nodiscard]] std::string_view peek() const { return Tokens(*this).next(); }

 private:
  std::string_view rest_;
};

/// Whether `token` is `word`, which is in lower case, in any letter case.
constexpr bool is_word(std::string_view token, std::string_view word) {
  return std::ranges::equal(token, word, {}, lower_case);
}

/// The character that a byte stands for in Windows-1252, which is what spreadsheets in the West save as
/// "ANSI".
char32_t windows_1252(unsigned char byte);

/// `text` if it is UTF-8, without a byte-order mark. Otherwise it is taken to be Windows-1252, and converted.
std::string to_utf8(std::string text);

/// UTF-8 that is safe on one line of a terminal: control characters and bad bytes become U+FFFD.
std::string printable(std::string_view text);

/// A name as a message shows it: printable, in quotes, and cut short if it is very long.
std::string quoted_name(std::string_view name);

/// A user's text as a JSON string, on one line of ASCII. Bytes that are not UTF-8 become U+FFFD.
std::string json_string(std::string_view text);

/// Throws an InputError whose message is the `parts`, joined as by core::text.
template <class... Parts>
[[noreturn]] void reject(const Parts&... parts) {
  throw core::InputError(core::text(parts...));
}

}  // namespace dnfcount::dnf
