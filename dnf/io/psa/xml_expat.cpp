// Parses XML with Expat. Expat does not recurse and does no input of its own, so a file cannot make it open
// another.

#define XML_DTD  // declares the limits on entities, which every distribution's build has
#include <expat.h>

#include <boost/algorithm/string/trim_all.hpp>
#include <cstring>
#include <memory>

#include "dnf/io/psa/xml.hpp"
#include "dnf/io/unicode.hpp"

namespace dnfcount::dnf {

class XmlStore::Parser {
 public:
  Parser(XmlStore& store, std::uint32_t file, bool is_utf8)
      : store_(store), file_(file), expat_(XML_ParserCreate(is_utf8 ? "UTF-8" : nullptr), XML_ParserFree) {
    XML_Parser expat = expat_.get();
    if (expat == nullptr) throw std::bad_alloc();
    // Past a megabyte, entities may only triple a file. A bomb multiplies it by millions.
    XML_SetBillionLaughsAttackProtectionActivationThreshold(expat, 1 << 20);
    XML_SetBillionLaughsAttackProtectionMaximumAmplification(expat, 3);
    XML_SetUserData(expat, this);
    XML_SetElementHandler(expat, handler<&Parser::open>, handler<&Parser::close>);
    XML_SetCharacterDataHandler(expat, handler<&Parser::characters>);
    XML_SetEntityDeclHandler(expat, handler<&Parser::entity>);
    XML_SetSkippedEntityHandler(expat, handler<&Parser::skipped_entity>);
    XML_SetAttlistDeclHandler(expat, handler<&Parser::attribute_default>);
    XML_SetUnknownEncodingHandler(expat, code_page, nullptr);
  }

  const Element& run(ByteSource& source, core::Watch& watch) {
    // Expat reads an unfinished token again with each piece, so the pieces grow while it makes no progress.
    constexpr std::size_t kLongestPiece = 64 << 20;
    std::size_t piece = 64 << 10;
    bool at_start = true;
    for (std::size_t total = 0, got = 1; got > 0; watch.poll()) {
      auto* buffer = static_cast<char*>(XML_GetBuffer(expat_.get(), static_cast<int>(piece)));
      if (buffer == nullptr) throw std::bad_alloc();
      got = source.fill({buffer, piece});
      total += got;
      const std::size_t size = std::exchange(at_start, false) ? drop_leading_blanks({buffer, got}) : got;
      const XML_Index before = XML_GetCurrentByteIndex(expat_.get());
      if (XML_ParseBuffer(expat_.get(), static_cast<int>(size), got == 0 ? 1 : 0) != XML_STATUS_OK) fail();
      if (XML_GetCurrentByteIndex(expat_.get()) == before) piece = std::min(2 * piece, kLongestPiece);
      if (source.size_hint() > 0)
        watch.set_progress(static_cast<double>(total) / static_cast<double>(source.size_hint()));
    }
    return *root_;
  }

 private:
  struct OpenElement {
    Element* element;
    Element* last_child;
  };

  /// No exception may pass through Expat, which is C.
  template <auto kMethod, class... Arguments>
  static void handler(void* data, Arguments... arguments) {
    auto& parser = *static_cast<Parser*>(data);
    try {
      if (!parser.failure_) (parser.*kMethod)(arguments...);
    } catch (...) {
      parser.failure_ = std::current_exception();
      XML_StopParser(parser.expat_.get(), XML_FALSE);
    }
  }

  static int code_page(void* /*data*/, const XML_Char* name, XML_Encoding* encoding) {
    if (!is_word(name, "windows-1252") && !is_word(name, "cp1252") && !is_word(name, "latin1"))
      return XML_STATUS_ERROR;
    *encoding = {};
    for (int byte = 0; byte < 256; ++byte) encoding->map[byte] = static_cast<int>(windows_1252(byte));
    return XML_STATUS_OK;
  }

  /// XML allows nothing before its declaration, but editors and scripts leave blank lines there.
  std::size_t drop_leading_blanks(std::span<char> text) {
    const std::string_view all(text.data(), text.size());
    const std::string_view blanks = all.substr(0, all.find_first_not_of(" \t\r\n"));
    lines_dropped_ = std::count(blanks.begin(), blanks.end(), '\n');
    std::memmove(text.data(), text.data() + blanks.size(), text.size() - blanks.size());
    return text.size() - blanks.size();
  }

  [[nodiscard]] Origin here() const {
    return {file_, lines_dropped_ + XML_GetCurrentLineNumber(expat_.get())};
  }

  [[noreturn]] void fail() const {
    if (failure_) std::rethrow_exception(failure_);
    const XML_Error code = XML_GetErrorCode(expat_.get());
    if (code == XML_ERROR_NO_MEMORY) throw std::bad_alloc();
    if (code == XML_ERROR_AMPLIFICATION_LIMIT_BREACH) {
      refuse_at(here(), "the file's entities expand it many times over, like an entity bomb; write them out");
    }
    if (code == XML_ERROR_UNKNOWN_ENCODING || code == XML_ERROR_INCORRECT_ENCODING) {
      refuse_at(here(),
                "the file declares an encoding that is not read, or that it does not have; save it as UTF-8");
    }
    const bool cut_short = code == XML_ERROR_NO_ELEMENTS || code == XML_ERROR_UNCLOSED_TOKEN;
    refuse_at(
        here(), "the XML is not well-formed: ", cut_short ? "it ends too early" : XML_ErrorString(code),
        code == XML_ERROR_INVALID_TOKEN ? "; write & as &amp; and < as &lt;, and save the file as UTF-8" : "",
        open_.empty() || code == XML_ERROR_INVALID_TOKEN
            ? ""
            : core::text("; ", quoted_name(open_.back().element->tag), " of line ",
                         open_.back().element->origin.line, " is still open"));
  }

  std::string_view keep(std::string_view text) {
    if (text.empty()) return {};
    auto* copy = static_cast<char*>(store_.strings_.allocate(text.size(), 1));
    return {copy, text.copy(copy, text.size())};
  }

  void open(const XML_Char* tag, const XML_Char** pairs) {
    end_text();
    std::size_t count = 0;
    while (pairs[2 * count] != nullptr) ++count;
    auto* attributes = std::pmr::polymorphic_allocator<Element::Attribute>(&store_.strings_).allocate(count);
    for (std::size_t i = 0; i < count; ++i) {
      std::string_view value = pairs[2 * i + 1];
      value.remove_prefix(std::min(value.find_first_not_of(' '), value.size()));
      std::construct_at(
          attributes + i,
          Element::Attribute{keep(pairs[2 * i]), keep(value.substr(0, value.find_last_not_of(' ') + 1))});
    }
    Element& element = store_.elements_.emplace_back(Element{keep(tag), here(), {attributes, count}, {}});
    if (open_.empty()) {
      root_ = &element;
    } else {
      OpenElement& parent = open_.back();
      (parent.last_child == nullptr ? parent.element->first_child : parent.last_child->next) = &element;
      parent.last_child = &element;
    }
    open_.push_back({&element, nullptr});
  }

  void close(const XML_Char* /*tag*/) {
    end_text();
    open_.pop_back();
  }

  void characters(const XML_Char* text, int size) {
    const std::string_view piece(text, size);
    if (!text_.empty() || piece.find_first_not_of(" \t\r\n") != std::string_view::npos) text_ += piece;
  }

  void end_text() {
    if (text_.empty()) return;
    open_.back().element->text =
        keep(boost::trim_fill_copy_if(std::exchange(text_, {}), " ", boost::is_any_of(" \t\r\n")));
  }

  void entity(const XML_Char* name, int is_parameter, const XML_Char* value, int /*size*/,
              const XML_Char* /*base*/, const XML_Char* /*system*/, const XML_Char* /*public_id*/,
              const XML_Char* /*notation*/) {
    if (value == nullptr) {
      refuse_at(here(), "the external entity ", quoted_name(name), " is not read", Remedy::add_file);
    }
    if (is_parameter != 0)
      refuse_at(here(), "the parameter entity ", quoted_name(name), " is not supported; write it out");
  }

  void skipped_entity(const XML_Char* name, int /*is_parameter*/) {
    refuse_at(here(), "the entity ", quoted_name(name), " is not declared in this file; write it out");
  }

  /// A default is copied into every element, where no limit on entities counts it.
  void attribute_default(const XML_Char* /*element*/, const XML_Char* name, const XML_Char* /*type*/,
                         const XML_Char* value, int /*required*/) {
    if (value != nullptr)
      refuse_at(here(), "the default for the attribute ", quoted_name(name),
                " is not supported; write it out");
  }

  XmlStore& store_;
  std::uint32_t file_;
  std::unique_ptr<XML_ParserStruct, void (*)(XML_Parser)> expat_;
  std::uint64_t lines_dropped_ = 0;
  std::vector<OpenElement> open_;
  std::string text_;
  const Element* root_ = nullptr;
  std::exception_ptr failure_;
};

const Element& XmlStore::parse(ByteSource& source, std::uint32_t file, bool is_utf8, core::Watch& watch) {
  return Parser(*this, file, is_utf8).run(source, watch);
}

}  // namespace dnfcount::dnf
