#include "dnf/io/unicode.hpp"

#include <array>
#include <boost/locale/utf.hpp>
#include <iterator>
#include <nlohmann/json.hpp>

namespace dnfcount::dnf {
namespace {

namespace utf = boost::locale::utf;
using Utf8 = utf::utf_traits<char>;

bool is_utf8(std::string_view text) {
  for (const char* at = text.begin(); at != text.end();) {
    if (!utf::is_valid_codepoint(Utf8::decode(at, text.end()))) return false;
  }
  return true;
}

constexpr std::array<std::string_view, 6> kLineEnds = {"\r\n",     "\n",           "\r",
                                                       "\xc2\x85", "\xe2\x80\xa8", "\xe2\x80\xa9"};

/// Whether the byte is printable ASCII, as most are. Such a byte cannot be part of a line end.
constexpr bool is_ordinary(char c) { return static_cast<signed char>(c) > '\r'; }

std::string_view ascii_for(char32_t c, std::string_view spelling) {
  if (c == 0xa0 || (c >= 0x2000 && c <= 0x200a) || c == 0x202f || c == 0x205f || c == 0x3000) return " ";
  if (c == 0x2212 || (c >= 0x2010 && c <= 0x2015) || c == 0xfe63 || c == 0xff0d) return "-";
  if (c == 0xfeff || (c >= 0x200b && c <= 0x200f) || c == 0x2060) return "";
  return spelling;
}

/// Decodes a byte that is not UTF-8 as Latin-1, with the dashes of Windows-1252.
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
    if (std::ranges::any_of(kLineEnds, [&](std::string_view end) { return text.ends_with(end); })) break;
  }
  return text.size();
}

std::string to_ascii(std::string_view line) {
  std::string ascii;
  for (const char *at = line.data(), *end = at + line.size(); at != end;) {
    const char* next = at;
    char32_t character = Utf8::decode(next, end);
    if (character == utf::illegal || character == utf::incomplete) {
      character = legacy_character(*at);
      next = at + 1;
    }
    ascii += ascii_for(character, {at, next});
    at = next;
  }
  return ascii;
}

// Windows-1252 differs from Latin-1 only in the bytes from 0x80 to 0x9f.
char32_t windows_1252(unsigned char byte) {
  constexpr std::u32string_view kSpecial =
      U"\u20ac\ufffd\u201a\u0192\u201e\u2026\u2020\u2021\u02c6\u2030\u0160\u2039\u0152\ufffd\u017d\ufffd"
      U"\ufffd\u2018\u2019\u201c\u201d\u2022\u2013\u2014\u02dc\u2122\u0161\u203a\u0153\ufffd\u017e\u0178";
  return byte >= 0x80 && byte < 0xa0 ? kSpecial[byte - 0x80] : byte;
}

std::string to_utf8(std::string text) {
  constexpr std::string_view kMark = "\xef\xbb\xbf";
  if (text.starts_with(kMark)) text.erase(0, kMark.size());
  if (is_utf8(text)) return text;
  std::string converted;
  for (const char byte : text) Utf8::encode(windows_1252(byte), std::back_inserter(converted));
  return converted;
}

std::string printable(std::string_view text) {
  std::string out;
  for (const char* at = text.begin(); at != text.end();) {
    const utf::code_point point = Utf8::decode(at, text.end());
    const bool control =
        point < 0x20 || (point >= 0x7f && point < 0xa0) || (point >= 0x2028 && point <= 0x202e);
    Utf8::encode(control || !utf::is_valid_codepoint(point) ? 0xfffd : point, std::back_inserter(out));
  }
  return out;
}

std::string quoted_name(std::string_view name) {
  constexpr std::size_t kLongest = 120;
  return core::text("'", printable(name.substr(0, kLongest)), name.size() > kLongest ? "...'" : "'");
}

std::string json_string(std::string_view text) {
  return nlohmann::json(text).dump(-1, ' ', true, nlohmann::json::error_handler_t::replace);
}

}  // namespace dnfcount::dnf
