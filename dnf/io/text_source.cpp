#include "dnf/io/text_source.hpp"

#include <boost/locale/utf.hpp>
#include <iterator>
#include <utility>

#include "dnf/io/unicode.hpp"

namespace dnfcount::dnf {
namespace {

using namespace std::string_view_literals;
namespace utf = boost::locale::utf;

class Transcoder final : public ByteSource {
 public:
  Transcoder(ByteSource& inner, std::size_t unit_bytes, bool big_endian)
      : inner_(inner), unit_bytes_(unit_bytes), big_endian_(big_endian) {}

  std::size_t read(std::span<char> out) override {
    while (taken_ == text_.size() && convert()) {
    }
    const std::size_t count = text_.copy(out.data(), out.size(), taken_);
    taken_ += count;
    return count;
  }
  [[nodiscard]] std::uint64_t size_hint() const override { return inner_.size_hint() / unit_bytes_; }
  void finish() override { inner_.finish(); }

 private:
  /// Returns false at the end.
  bool convert() {
    const std::size_t size = inner_.fill(units_);
    if (size % unit_bytes_ != 0) {
      reject("the UTF-", 8 * unit_bytes_, " text ends inside a character; save the file again");
    }
    text_.clear();
    taken_ = 0;
    for (std::size_t at = 0; at < size; at += unit_bytes_) {
      utf::code_point point = 0;
      for (std::size_t i = 0; i < unit_bytes_; ++i) {
        point = point << 8 | static_cast<unsigned char>(units_[at + (big_endian_ ? i : unit_bytes_ - 1 - i)]);
      }
      take(point);
    }
    if (size == 0 && first_half_ != 0) put(std::exchange(first_half_, 0));
    return size > 0;
  }

  /// UTF-16 writes a character beyond 16 bits as a surrogate pair.
  void take(utf::code_point unit) {
    using Utf16 = utf::utf_traits<char16_t>;
    const bool narrow = unit_bytes_ == 2;
    const utf::code_point first = std::exchange(first_half_, 0);
    if (first != 0 && Utf16::is_second_surrogate(unit)) return put(Utf16::combine_surrogate(first, unit));
    if (first != 0) put(first);
    if (narrow && Utf16::is_first_surrogate(unit)) {
      first_half_ = unit;
    } else {
      put(unit);
    }
  }

  void put(utf::code_point point) {
    constexpr utf::code_point kReplacement = 0xfffd;
    utf::utf_traits<char>::encode(utf::is_valid_codepoint(point) ? point : kReplacement,
                                  std::back_inserter(text_));
  }

  ByteSource& inner_;
  std::size_t unit_bytes_;
  bool big_endian_;
  std::string units_ = std::string(64 << 10, '\0');
  std::string text_;
  std::size_t taken_ = 0;
  utf::code_point first_half_ = 0;
};

/// `source` as UTF-8 if it is UTF-16 or UTF-32 of either byte order, and otherwise null.
// Without a byte-order mark, the zero bytes of the first character decide, since single-byte text has none.
std::unique_ptr<ByteSource> transcode(PeekingSource& source) {
  const std::string_view head = source.head();
  if (head.size() < 2) return nullptr;
  const auto make = [&](std::size_t bytes, bool big_endian) {
    return std::make_unique<Transcoder>(source, bytes, big_endian);
  };
  if (head.starts_with("\xff\xfe\0\0"sv) || (head[0] != 0 && head.substr(1, 3) == "\0\0\0"sv)) {
    return make(4, false);
  }
  if (head.starts_with("\0\0\xfe\xff"sv) ||
      (head.starts_with("\0\0\0"sv) && !head.starts_with("\0\0\0\0"sv))) {
    return make(4, true);
  }
  if (head.starts_with("\xff\xfe"sv) || (head[0] != 0 && head[1] == 0)) return make(2, false);
  if (head.starts_with("\xfe\xff"sv) || (head[0] == 0 && head[1] != 0)) return make(2, true);
  return nullptr;
}

constexpr std::size_t kHeadBytes = 4096;
constexpr std::size_t kMostHeadBytes = 1 << 20;

/// Whether there are whole lines, and all of them are comments or blank.
bool has_only_comments(std::string_view text) {
  text = text.substr(0, whole_lines(text));
  for (std::string_view rest = text; !rest.empty();) {
    const Line line = first_line(rest);
    const std::string_view word = Tokens(line.text).next();
    if (!word.empty() && !is_word(word, "c") && word != "#") return false;
    rest.remove_prefix(line.text.size() + line.ending);
  }
  return !text.empty();
}

}  // namespace

TextSource::TextSource(ByteSource& stored, core::Watch& watch)
    : watch_(watch),
      stored_(stored),
      unpacked_(decompress(stored_, watch)),
      encoded_(unpacked_ ? *unpacked_ : stored_),
      decoded_(transcode(encoded_)),
      text_(decoded_ ? *decoded_ : encoded_, kHeadBytes) {
  for (bool more = text_.head().size() == kHeadBytes; more;)
    more = text_.head().size() < kMostHeadBytes && has_only_comments(head()) && text_.widen();
}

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
          start.starts_with("<opsa-mef") || start.starts_with("<open-psa") ||
          start.starts_with("<graphml")) &&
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
