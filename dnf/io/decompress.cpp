#include <lzma.h>
#include <zlib.h>

#include <array>
#include <new>
#include <utility>

#include "core/buffer.hpp"
#include "dnf/io/text_source.hpp"
#include "dnf/io/unicode.hpp"

namespace dnfcount::dnf {
namespace {

using namespace std::string_view_literals;

constexpr std::size_t kReadStep = 64 << 10;

/// The loop that the formats share: feed the decoder, bound the expansion, and notice a missing end.
class Decompressor : public ByteSource {
 public:
  Decompressor(std::string_view format, ByteSource& inner, core::Watch& watch)
      : format_(format), inner_(inner), watch_(watch), buffer_(kReadStep) {}

  std::size_t read(std::span<char> out) final {
    out = out.first(std::min(out.size(), kReadStep));
    for (;;) {
      watch_.poll();
      if (input_.empty() && !exhausted_) {
        input_ = {buffer_.data(), inner_.read(buffer_)};
        exhausted_ = input_.empty();
        consumed_ += input_.size();
      }
      const std::size_t produced = decode(input_, out, exhausted_);
      produced_ += produced;
      if (produced_ > kFreeExpansion && produced_ > kMaxExpansion * consumed_) {
        reject("the ", format_, " data expands more than ", kMaxExpansion,
               " times, like a decompression bomb; if you trust it, unpack it first");
      }
      if (produced > 0) return produced;
      if (exhausted_ && complete_) return 0;
      if (exhausted_) fail("is cut short");
    }
  }

  void finish() final {
    core::Buffer<char> ignored(kReadStep);
    while (read(ignored) > 0) {
    }
  }

 protected:
  /// Decodes from the front of `input`, which it shortens, and returns how many bytes it wrote.
  virtual std::size_t decode(std::span<char>& input, std::span<char> out, bool last) = 0;

  [[noreturn]] void fail(std::string_view fault) const {
    reject("the ", format_, " data ", fault, "; copy or compress the file again");
  }

  template <class Stream>
  static void set_buffers(Stream& stream, std::span<char> input, std::span<char> out) {
    stream.next_in = reinterpret_cast<unsigned char*>(input.data());
    stream.avail_in = input.size();
    stream.next_out = reinterpret_cast<unsigned char*>(out.data());
    stream.avail_out = out.size();
  }

  bool complete_ = false;  ///< the decoder has reached a valid end of its data

 private:
  std::string_view format_;
  ByteSource& inner_;
  core::Watch& watch_;
  core::Buffer<char> buffer_;
  std::span<char> input_;
  bool exhausted_ = false;
  std::uint64_t consumed_ = 0;
  std::uint64_t produced_ = 0;
};

class Gzip final : public Decompressor {
 public:
  Gzip(ByteSource& inner, core::Watch& watch) : Decompressor("gzip", inner, watch) {
    constexpr int kGzipHeader = 16;
    if (inflateInit2(&stream_, MAX_WBITS + kGzipHeader) != Z_OK) throw std::bad_alloc();
  }
  ~Gzip() override { inflateEnd(&stream_); }

 private:
  std::size_t decode(std::span<char>& input, std::span<char> out, bool /*last*/) override {
    if (complete_) {  // another member may follow, or zeros that pad the file
      while (!input.empty() && input.front() == 0) input = input.subspan(1);
      if (input.empty()) return 0;
      inflateReset(&stream_);
    }
    set_buffers(stream_, input, out);
    const int status = inflate(&stream_, Z_NO_FLUSH);
    if (status == Z_MEM_ERROR) throw std::bad_alloc();
    if (status != Z_OK && status != Z_STREAM_END && status != Z_BUF_ERROR) fail("is damaged");
    complete_ = status == Z_STREAM_END;
    input = input.last(stream_.avail_in);
    return out.size() - stream_.avail_out;
  }

  z_stream stream_{};
};

class Xz final : public Decompressor {
 public:
  Xz(ByteSource& inner, core::Watch& watch) : Decompressor("xz", inner, watch) {
    constexpr std::uint64_t kDictionaryLimit = 512 << 20;  // xz -9 needs 65 MiB
    if (lzma_stream_decoder(&stream_, kDictionaryLimit, LZMA_CONCATENATED) != LZMA_OK) throw std::bad_alloc();
  }
  ~Xz() override { lzma_end(&stream_); }

 private:
  std::size_t decode(std::span<char>& input, std::span<char> out, bool last) override {
    if (complete_) return 0;
    set_buffers(stream_, input, out);
    const lzma_ret status = lzma_code(&stream_, last ? LZMA_FINISH : LZMA_RUN);
    if (status == LZMA_MEM_ERROR) throw std::bad_alloc();
    if (status == LZMA_MEMLIMIT_ERROR) fail("needs a dictionary of more than 512 MiB");
    if (status != LZMA_OK && status != LZMA_STREAM_END && status != LZMA_BUF_ERROR) fail("is damaged");
    complete_ = status == LZMA_STREAM_END;
    input = input.last(stream_.avail_in);
    return out.size() - stream_.avail_out;
  }

  lzma_stream stream_{};
};

}  // namespace

std::unique_ptr<ByteSource> decompress(PeekingSource& source, core::Watch& watch) {
  if (source.head().starts_with("\x1f\x8b"sv)) return std::make_unique<Gzip>(source, watch);
  if (source.head().starts_with("\xfd\x37zXZ\0"sv)) return std::make_unique<Xz>(source, watch);
  std::string head(source.head());
  if (head.starts_with("BZh") && head.size() > 3) head.erase(3, 1);  // the level, from 1 to 9
  constexpr std::array<std::pair<std::string_view, std::string_view>, 4> kUnsupported = {
      {{"PK\x03\x04", "zip"}, {"BZh1AY&", "bzip2"}, {"\x28\xb5\x2f\xfd", "zstd"}, {"7z\xbc\xaf", "7z"}}};
  for (const auto& [magic, format] : kUnsupported) {
    if (!head.starts_with(magic)) continue;
    reject("this is a ", format, " file, and only gzip and xz are read; unpack it first",
           format == "zip" ? ", or if it is a workbook, save its sheet as CSV" : "");
  }
  return nullptr;
}

}  // namespace dnfcount::dnf
