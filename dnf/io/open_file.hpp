#pragma once

#include <fcntl.h>
#include <unistd.h>

#include <filesystem>
#include <system_error>

#include "core/error.hpp"

namespace dnfcount::dnf {

/// A file that is open for reading; "-" is standard input.
class OpenFile {
 public:
  // Without O_NONBLOCK, opening a named pipe would wait for its writer, and no timeout could end the wait.
  explicit OpenFile(const std::filesystem::path& path)
      : owned_(path != "-"),
        descriptor_(owned_ ? open(path.c_str(), O_RDONLY | O_NONBLOCK | O_CLOEXEC) : STDIN_FILENO) {
    if (descriptor_ < 0) {
      throw core::InputError("cannot open the file: " + std::generic_category().message(errno));
    }
  }
  OpenFile(const OpenFile&) = delete;
  OpenFile& operator=(const OpenFile&) = delete;
  ~OpenFile() {
    if (owned_) close(descriptor_);
  }

  [[nodiscard]] int descriptor() const { return descriptor_; }

 private:
  bool owned_;
  int descriptor_;
};

}  // namespace dnfcount::dnf
