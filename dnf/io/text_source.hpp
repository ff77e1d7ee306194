#pragma once

#include <memory>

#include "core/watch.hpp"
#include "dnf/io/byte_source.hpp"

namespace dnfcount::dnf {

/// The text of a file: unpacked if it is compressed, and in UTF-8 if it is in UTF-16 or UTF-32.
class TextSource final : public ByteSource {
 public:
  /// `stored` must outlive this.
  TextSource(ByteSource& stored, core::Watch& watch);

  std::size_t read(std::span<char> out) override { return text_.read(out); }
  [[nodiscard]] std::uint64_t size_hint() const override { return text_.size_hint(); }
  void finish() override { text_.finish(); }

  [[nodiscard]] bool was_transcoded() const { return decoded_ != nullptr; }
  // What its first few thousand bytes show.
  [[nodiscard]] bool starts_with(std::string_view mark) const { return text_.head().starts_with(mark); }
  /// Without a byte-order mark and leading white space.
  [[nodiscard]] std::string_view head() const;
  /// Whether it has nothing else than those.
  [[nodiscard]] bool is_empty() const;
  [[nodiscard]] bool is_xml() const;
  [[nodiscard]] bool has_numbered_header() const;
  /// All that has not been read.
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
