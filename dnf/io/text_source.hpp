#pragma once

#include <boost/core/noncopyable.hpp>
#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <string_view>

#include "core/watch.hpp"

namespace dnfcount::dnf {

/// A stream of bytes. Damage and failures to read are thrown as InputError.
class ByteSource : boost::noncopyable {
 public:
  virtual ~ByteSource() = default;

  /// Reads at least one byte into `out`, which is not empty, or returns 0 at the end.
  virtual std::size_t read(std::span<char> out) = 0;
  /// The total size where it is known, else 0. It serves to reserve memory and show progress.
  [[nodiscard]] virtual std::uint64_t size_hint() const { return 0; }
  /// Skips the rest. A source with a checksum still has to verify it.
  virtual void finish() {}

  /// Reads until `out` is full or the stream ends.
  std::size_t fill(std::span<char> out) {
    std::size_t filled = 0;
    for (std::size_t got = 1; got > 0 && filled < out.size(); filled += got) got = read(out.subspan(filled));
    return filled;
  }
};

class MemorySource final : public ByteSource {
 public:
  explicit MemorySource(std::string_view bytes) : rest_(bytes), size_(bytes.size()) {}

  std::size_t read(std::span<char> out) override {
    const std::size_t count = rest_.copy(out.data(), out.size());
    rest_.remove_prefix(count);
    return count;
  }
  [[nodiscard]] std::uint64_t size_hint() const override { return size_; }

 private:
  std::string_view rest_;
  std::size_t size_;
};

/// A source whose first bytes can be inspected before they are read.
class PeekingSource final : public ByteSource {
 public:
  explicit PeekingSource(ByteSource& inner, std::size_t bytes = 8) : inner_(inner), head_(bytes, '\0') {
    head_.resize(inner.fill(head_));
  }

  [[nodiscard]] std::string_view head() const { return head_; }
  /// Doubles the head, before anything is read. Returns false if the source ends first.
  bool widen() {
    const std::size_t size = head_.size();
    head_.resize(2 * size);
    head_.resize(size + inner_.fill({head_.data() + size, size}));
    return head_.size() == 2 * size;
  }

  std::size_t read(std::span<char> out) override {
    if (taken_ == head_.size()) return inner_.read(out);
    const std::size_t count = head_.copy(out.data(), out.size(), taken_);
    taken_ += count;
    return count;
  }
  [[nodiscard]] std::uint64_t size_hint() const override { return inner_.size_hint(); }
  void finish() override { inner_.finish(); }

 private:
  ByteSource& inner_;
  std::string head_;
  std::size_t taken_ = 0;
};

/// Past kFreeExpansion bytes of output, a file may expand by at most kMaxExpansion. The fault trees that were
/// tried expand by less than 15 under gzip; a decompression bomb does by about 1,000.
inline constexpr std::uint64_t kFreeExpansion = 128 << 20;
inline constexpr std::uint64_t kMaxExpansion = 200;

/// Decompresses `source` if it is gzip or xz, or returns null. Throws InputError for other known archives.
std::unique_ptr<ByteSource> decompress(PeekingSource& source, core::Watch& watch);

/// The text of a file: unpacked if it is compressed, and in UTF-8 if it is in UTF-16 or UTF-32.
class TextSource final : public ByteSource {
 public:
  /// `stored` must outlive this.
  TextSource(ByteSource& stored, core::Watch& watch);

  std::size_t read(std::span<char> out) override { return text_.read(out); }
  [[nodiscard]] std::uint64_t size_hint() const override { return text_.size_hint(); }
  void finish() override { text_.finish(); }

  [[nodiscard]] bool was_transcoded() const { return decoded_ != nullptr; }
  // The next five look only at the first few thousand bytes, or up to a megabyte if those are comments.
  [[nodiscard]] bool starts_with(std::string_view mark) const { return text_.head().starts_with(mark); }
  /// Those bytes, without a byte-order mark and leading white space.
  [[nodiscard]] std::string_view head() const;
  /// Whether the file has nothing but such a mark and white space.
  [[nodiscard]] bool is_empty() const;
  [[nodiscard]] bool is_xml() const;
  [[nodiscard]] bool has_numbered_header() const;
  /// Reads the rest of the text.
  std::string rest();

 private:
  core::Watch& watch_;
  PeekingSource stored_;
  std::unique_ptr<ByteSource> unpacked_;
  PeekingSource encoded_;
  std::unique_ptr<ByteSource> decoded_;
  PeekingSource text_;
};

}  // namespace dnfcount::dnf
