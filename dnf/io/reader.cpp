#include "dnf/io/reader.hpp"

#include <deque>

#include "core/buffer.hpp"
#include "dnf/io/assembler.hpp"
#include "dnf/io/scan_kernels.hpp"
#include "dnf/io/text_source.hpp"
#include "dnf/io/unicode.hpp"

namespace dnfcount::dnf {
namespace {

/// Cuts a stream into windows of whole lines, with the margins that the scanner needs on either side.
class Window {
 public:
  /// If `eager`, the windows of a source of unknown size start short and grow with the amount read. Then
  /// little text is lost when a slow pipe is stopped.
  Window(ByteSource& source, std::size_t bytes, std::size_t long_line, bool eager)
      : source_(source), bytes_(bytes), long_line_(long_line), eager_(eager && source.size_hint() == 0) {}

  /// The next window, valid until the next call, and empty at the end. The file's last line is given a line
  /// end. A line longer than `long_line` comes in parts, each cut after a blank if its second half has one.
  std::string_view next() {
    if (given_ > 0) std::memmove(text(), text() + given_, size_ - given_);
    size_ -= given_;
    given_ = 0;
    const std::size_t first = eager_ ? std::min<std::uint64_t>(bytes_, 4096 + total_ / 2) : bytes_;
    for (std::size_t wanted = first; given_ == 0; wanted *= 2) {
      fill(wanted);
      const std::string_view held(text(), size_);
      if (exhausted_) {
        if (size_ > 0 && held.back() != '\n') ++size_;  // takes in a line end of the margin
        given_ = size_;
        break;
      }
      given_ = whole_lines(held);
      if (given_ > 0 || size_ < long_line_) continue;
      given_ = held.find_last_of(" \t") + 1;
      constexpr std::size_t kPartOfLineEnd = 2;
      if (given_ < size_ / 2) given_ = size_ - kPartOfLineEnd;
    }
    return {text(), given_};
  }

  /// The bytes read from the source so far.
  [[nodiscard]] std::uint64_t total() const { return total_; }

 private:
  char* text() { return buffer_.data() + kScanMargin; }

  void fill(std::size_t wanted) {
    if (exhausted_ || size_ >= wanted) return;
    buffer_.resize(std::max(buffer_.size(), wanted + 2 * kScanMargin + 1));
    const std::size_t got = source_.fill({text() + size_, wanted - size_});
    size_ += got;
    total_ += got;
    exhausted_ = size_ < wanted;
    std::fill_n(buffer_.data(), kScanMargin, ' ');
    std::fill_n(text() + size_, kScanMargin + 1, '\n');
  }

  ByteSource& source_;
  std::size_t bytes_;
  std::size_t long_line_;
  bool eager_;
  core::Buffer<char> buffer_;
  std::size_t size_ = 0;
  std::size_t given_ = 0;
  std::uint64_t total_ = 0;
  bool exhausted_ = false;
};

/// Reads a window, parses its pieces in parallel, joins them in order, and repeats. The text and the chunks
/// stay in the cache, and only the finished cubes go to fresh memory.
class Reader {
 public:
  Reader(TextSource& source, const ReadSettings& settings, core::Context& context)
      : source_(source),
        settings_(settings),
        context_(context),
        assembler_(source, settings, context),
        window_(source, window_bytes(), settings.long_line, settings.drain != nullptr) {}

  Instance read() {
    context_.watch().begin("reading");
    for (std::string_view text = window_.next(); !text.empty(); text = window_.next()) {
      if (!assembler_.state().variables) text.remove_prefix(parse_preamble(text));
      if (!assembler_.ended() && !text.empty()) text.remove_prefix(parse_pieces(text));
      context_.watch().set_progress(fraction());
      context_.watch().poll();
      if (!assembler_.ended()) continue;
      look_past_end(text);
      break;
    }
    source_.finish();
    return assembler_.finish();
  }

 private:
  [[nodiscard]] std::size_t window_bytes() const {
    const std::size_t most = settings_.piece_bytes * std::clamp(4 * context_.threads(), 8U, 256U);
    // Small inputs are common, and memory that has never been touched is slow.
    return source_.size_hint() > 0 ? std::min<std::uint64_t>(most, source_.size_hint() + 1) : most;
  }

  [[nodiscard]] double fraction() const {
    const auto size = static_cast<double>(source_.size_hint());
    return size > 0 ? static_cast<double>(window_.total()) / size : assembler_.fraction();
  }

  void prepare(std::size_t chunks, unsigned workers) {
    if (chunks_.size() < chunks) chunks_.resize(chunks);
    while (parsers_.size() < workers) parsers_.emplace_back(context_.isa(), context_.watch());
  }

  /// Passes the assembler a fixed amount of what follows the line that ended the file, starting with `text`.
  void look_past_end(std::string_view text) {
    for (std::size_t left = 1 << 16;;) {
      assembler_.take_ignored(text.substr(0, left));
      if (text.size() >= left) return;
      left -= text.size();
      text = window_.next();
      if (text.empty()) return;
    }
  }

  /// Parses up to the header, and returns how many bytes that took.
  std::size_t parse_preamble(std::string_view text) {
    prepare(1, 1);
    parsers_[0].parse(text, assembler_.state(), chunks_[0]);
    assembler_.take(chunks_[0]);
    return chunks_[0].consumed;
  }

  [[nodiscard]] std::vector<std::string_view> split(std::string_view text) const {
    std::vector<std::string_view> pieces;
    while (text.size() > settings_.piece_bytes) {
      const Line line = first_line(text.substr(settings_.piece_bytes));
      pieces.push_back(text.substr(0, settings_.piece_bytes + line.text.size() + line.ending));
      text.remove_prefix(pieces.back().size());
    }
    if (!text.empty()) pieces.push_back(text);
    return pieces;
  }

  /// Returns how many bytes were parsed: all, unless a line ends the file.
  std::size_t parse_pieces(std::string_view text) {
    const std::vector<std::string_view> pieces = split(text);
    const auto bytes = static_cast<double>(std::max(source_.size_hint(), window_.total()));
    const unsigned workers = context_.workers_for(0.5 * bytes);
    prepare(pieces.size(), workers);
    context_.parallel(pieces.size(), workers, [&](std::size_t i, unsigned worker) {
      ChunkParser::State state = assembler_.state();
      if (i > 0) state.inside = Inside::nothing;
      parsers_[worker].parse(pieces[i], state, chunks_[i]);
      if (state.by_line || assembler_.seen_zero() || chunks_[i].zeros > 0) return;
      // The file may have no 0 at all, and then its lines are its cubes.
      const bool any_cube = !chunks_[i].literals.empty() || state.inside == Inside::cubes;
      state.by_line = true;
      if (any_cube) parsers_[worker].parse(pieces[i], state, chunks_[i]);
    });
    std::size_t parsed = 0;
    for (std::size_t i = 0; i < pieces.size() && !assembler_.ended(); ++i) {
      assembler_.take(chunks_[i]);
      parsed += chunks_[i].consumed;
    }
    assembler_.flush(source_.size_hint() > 0 ? fraction() : 0);
    assembler_.drain();
    return parsed;
  }

  ByteSource& source_;
  const ReadSettings& settings_;
  core::Context& context_;
  Assembler assembler_;
  Window window_;
  std::vector<Chunk> chunks_;
  std::deque<ChunkParser> parsers_;
};

}  // namespace

Instance read_instance(TextSource& text, const ReadSettings& settings, core::Context& context) {
  if (text.is_xml()) {
    throw core::InputError({"this is an XML file, not a numbered formula", {Remedy::read_as_model}}, 1);
  }
  return Reader(text, settings, context).read();
}

}  // namespace dnfcount::dnf
