#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>

namespace dnfcount::dnf {

/// A stream of bytes. Damage and failures to read are thrown as InputError.
class ByteSource {
 public:
  ByteSource() = default;
  ByteSource(const ByteSource&) = delete;
  ByteSource& operator=(const ByteSource&) = delete;
  virtual ~ByteSource() = default;

  /// Reads at least one byte into `out`, which is not empty, or returns 0 at the end.
  virtual std::size_t read(std::span<char> out) = 0;
  /// The total size where it is known, else 0. It serves to reserve memory and show progress.
  [[nodiscard]] virtual std::uint64_t size_hint() const { return 0; }
  /// Called when the rest is of no interest. A source with a checksum still has to verify it.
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

/// A source whose first bytes can be looked at before they are read.
class PeekingSource final : public ByteSource {
 public:
  explicit PeekingSource(ByteSource& inner, std::size_t bytes = 8) : inner_(inner), head_(bytes, '\0') {
    head_.resize(inner.fill(head_));
  }

  [[nodiscard]] std::string_view head() const { return head_; }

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

}  // namespace dnfcount::dnf
