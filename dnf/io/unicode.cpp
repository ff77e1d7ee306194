#include "dnf/io/unicode.hpp"

#include <boost/locale/utf.hpp>
#include <iterator>

#include "core/text.hpp"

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

}  // namespace

// It differs from Latin-1 only in the bytes from 0x80 to 0x9f.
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

std::string squeezed(std::string_view text) {
  std::string out;
  for (const char c : text) {
    const bool blank = c == ' ' || c == '\t' || c == '\n' || c == '\r';
    if (!blank || (!out.empty() && out.back() != ' ')) out.push_back(blank ? ' ' : c);
  }
  if (out.ends_with(' ')) out.pop_back();
  return out;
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

}  // namespace dnfcount::dnf
