#pragma once

// What counts as a line end, a blank or a minus sign, for files typed, pasted or saved on any system.

#include <string>
#include <string_view>

namespace dnfcount::dnf {

constexpr bool is_blank(char c) { return c == ' ' || c == '\t' || c == '\v' || c == '\f'; }
constexpr bool is_digit(char c) { return c >= '0' && c <= '9'; }
constexpr char lower_case(char c) { return c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c; }

struct Line {
  std::string_view text;
  std::size_t
      ending;  ///< bytes in the line end: LF, CR, CRLF, or Unicode's NEL, LS or PS. 0 if there is none.
  bool plain;  ///< it holds neither a NUL nor a byte beyond ASCII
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

  /// Empty at the end.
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
  if (token.size() != word.size()) return false;
  for (std::size_t i = 0; i < word.size(); ++i) {
    if (lower_case(token[i]) != word[i]) return false;
  }
  return true;
}

}  // namespace dnfcount::dnf
