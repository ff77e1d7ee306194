#include "dnf/io/text_source.hpp"

#include "dnf/io/characters.hpp"
#include "dnf/io/decompress.hpp"
#include "dnf/io/transcode.hpp"

namespace dnfcount::dnf {
namespace {

constexpr std::size_t kHeadBytes = 4096;

}  // namespace

TextSource::TextSource(ByteSource& stored, core::Watch& watch)
    : watch_(watch),
      stored_(stored),
      unpacked_(decompress(stored_, watch)),
      encoded_(unpacked_ ? *unpacked_ : stored_),
      decoded_(transcode(encoded_)),
      text_(decoded_ ? *decoded_ : encoded_, kHeadBytes) {}

std::string_view TextSource::head() const {
  std::string_view text = text_.head();
  if (text.starts_with("\xef\xbb\xbf")) text.remove_prefix(3);
  return text.substr(std::min(text.find_first_not_of(" \t\r\n"), text.size()));
}

bool TextSource::is_empty() const { return head().empty() && text_.head().size() < kHeadBytes; }

// Any other text in angle brackets may be the title of a numbered file.
bool TextSource::is_xml() const {
  const std::string_view start = head();
  return (start.starts_with("<?xml") || start.starts_with("<!--") || start.starts_with("<!DOCTYPE") ||
          start.starts_with("<opsa-mef")) &&
         !has_numbered_header();
}

bool TextSource::has_numbered_header() const {
  for (std::string_view rest = head(); !rest.empty();) {
    const Line line = first_line(rest);
    Tokens tokens(line.text);
    if (is_word(tokens.next(), "p") && (is_word(tokens.peek(), "dnf") || is_word(tokens.peek(), "cnf")))
      return true;
    rest.remove_prefix(line.text.size() + line.ending);
  }
  return false;
}

std::string TextSource::rest() {
  constexpr std::size_t kPieceBytes = 64 << 10;
  std::string text;
  text.reserve(size_hint() + kPieceBytes);
  for (std::size_t got = kPieceBytes; got == kPieceBytes; watch_.poll()) {
    const std::size_t size = text.size();
    text.resize(size + kPieceBytes);
    got = fill({text.data() + size, kPieceBytes});
    text.resize(size + got);
  }
  return text;
}

}  // namespace dnfcount::dnf
