#pragma once

#include <string_view>

#include "core/buffer.hpp"
#include "dnf/io/byte_source.hpp"

namespace dnfcount::dnf {

/// Cuts a stream into stretches of whole lines, with the margins that the scanner needs on either side.
class Window {
 public:
  /// If `eager`, the stretches of a source of unknown size start short and grow with what it has given. A
  /// slow pipe that is stopped has then had most of its text handed out.
  Window(ByteSource& source, std::size_t bytes, std::size_t long_line, bool eager = false)
      : source_(source), bytes_(bytes), long_line_(long_line), eager_(eager && source.size_hint() == 0) {}

  /// The next stretch, valid until the next call, and empty at the end. The file's last line is given a line
  /// end. A line longer than `long_line` comes in parts, each cut after a blank if its second half has one.
  std::string_view next();

  /// The bytes read from the source so far.
  [[nodiscard]] std::uint64_t total() const { return total_; }

 private:
  char* text();
  void fill(std::size_t wanted);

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

}  // namespace dnfcount::dnf
