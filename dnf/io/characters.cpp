#include "dnf/io/characters.hpp"

#include <algorithm>
#include <array>
#include <boost/locale/utf.hpp>

namespace dnfcount::dnf {
namespace {

constexpr std::array<std::string_view, 6> kLineEnds = {"\r\n",     "\n",           "\r",
                                                       "\xc2\x85", "\xe2\x80\xa8", "\xe2\x80\xa9"};

/// Most bytes: printable ASCII, which cannot be part of a line end.
constexpr bool is_ordinary(char c) { return static_cast<signed char>(c) > '\r'; }

std::string_view ascii_for(char32_t c, std::string_view spelling) {
  if (c == 0xa0 || (c >= 0x2000 && c <= 0x200a) || c == 0x202f || c == 0x205f || c == 0x3000) return " ";
  if (c == 0x2212 || (c >= 0x2010 && c <= 0x2015) || c == 0xfe63 || c == 0xff0d) return "-";
  if (c == 0xfeff || (c >= 0x200b && c <= 0x200f) || c == 0x2060) return "";
  return spelling;
}

/// A byte that is not UTF-8, as Latin-1 and Windows-1252 have it.
char32_t legacy_character(char byte) {
  const auto code = static_cast<unsigned char>(byte);
  return code == 0x96 || code == 0x97 ? 0x2013 : code;
}

}  // namespace

Line first_line(std::string_view text) {
  bool plain = true;
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (is_ordinary(text[i])) continue;
    if (text[i] == '\n') return {text.substr(0, i), 1, plain};
    for (const std::string_view ending : kLineEnds) {
      if (text[i] == ending[0] && text.substr(i).starts_with(ending)) {
        return {text.substr(0, i), ending.size(), plain};
      }
    }
    plain = plain && static_cast<signed char>(text[i]) > 0;
  }
  return {text, 0, plain};
}

std::size_t whole_lines(std::string_view text) {
  if (text.ends_with('\r')) text.remove_suffix(1);
  for (; !text.empty(); text.remove_suffix(1)) {
    if (is_ordinary(text.back())) continue;
    if (std::any_of(kLineEnds.begin(), kLineEnds.end(),
                    [&](std::string_view e) { return text.ends_with(e); })) {
      break;
    }
  }
  return text.size();
}

std::string to_ascii(std::string_view line) {
  namespace utf = boost::locale::utf;
  std::string ascii;
  for (const char *at = line.data(), *end = at + line.size(); at != end;) {
    const char* next = at;
    char32_t character = utf::utf_traits<char>::decode(next, end);
    if (character == utf::illegal || character == utf::incomplete) {
      character = legacy_character(*at);
      next = at + 1;
    }
    ascii += ascii_for(character, {at, next});
    at = next;
  }
  return ascii;
}

}  // namespace dnfcount::dnf
