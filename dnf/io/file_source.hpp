#pragma once

#include "core/context.hpp"
#include "dnf/io/byte_source.hpp"

namespace dnfcount::dnf {

/// Reads an open file descriptor from its current position. It reads a regular file on several threads, and
/// keeps polling the watch while a pipe is silent.
///
/// It copies rather than maps: a mapped file counts towards peak memory, costs more in page faults than the
/// copy, and raises a signal if it is truncated meanwhile.
class FileSource final : public ByteSource {
 public:
  FileSource(int descriptor, core::Context& context);

  std::size_t read(std::span<char> out) override;
  [[nodiscard]] std::uint64_t size_hint() const override { return size_; }

 private:
  std::size_t read_regular(std::span<char> out);
  std::size_t read_stream(std::span<char> out);

  int descriptor_;
  core::Context& context_;
  std::uint64_t size_ = 0;
  std::uint64_t position_ = 0;
};

}  // namespace dnfcount::dnf
