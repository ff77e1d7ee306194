#include "dnf/io/window.hpp"

#include "dnf/io/characters.hpp"
#include "dnf/io/scan_kernels.hpp"

namespace dnfcount::dnf {

char* Window::text() { return buffer_.data() + kScanMargin; }

void Window::fill(std::size_t wanted) {
  if (exhausted_ || size_ >= wanted) return;
  buffer_.resize(std::max(buffer_.size(), wanted + 2 * kScanMargin + 1));
  const std::size_t got = source_.fill({text() + size_, wanted - size_});
  size_ += got;
  total_ += got;
  exhausted_ = size_ < wanted;
  std::fill_n(buffer_.data(), kScanMargin, ' ');
  std::fill_n(text() + size_, kScanMargin + 1, '\n');
}

std::string_view Window::next() {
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

}  // namespace dnfcount::dnf
