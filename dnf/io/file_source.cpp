#include "dnf/io/file_source.hpp"

#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <system_error>

#include "core/error.hpp"

namespace dnfcount::dnf {
namespace {

[[noreturn]] void fail() {
  throw core::InputError("cannot read the file: " + std::generic_category().message(errno));
}

}  // namespace

FileSource::FileSource(int descriptor, core::Context& context) : descriptor_(descriptor), context_(context) {
  struct stat status {};
  if (fstat(descriptor, &status) != 0) fail();
  if (S_ISDIR(status.st_mode)) throw core::InputError("this is a directory; name the files in it");
  // Files under /sys and /proc claim sizes that they do not have, and none of them claims to be large.
  constexpr off_t kLarge = 1 << 16;
  if (!S_ISREG(status.st_mode) || status.st_size < kLarge) return;
  size_ = status.st_size;
  position_ = std::max<off_t>(lseek(descriptor, 0, SEEK_CUR), 0);
}

std::size_t FileSource::read(std::span<char> out) {
  if (position_ >= size_) return read_stream(out);
  return read_regular(out.first(std::min<std::uint64_t>(out.size(), size_ - position_)));
}

std::size_t FileSource::read_regular(std::span<char> out) {
  constexpr std::size_t kPiece = 128 << 10;
  const unsigned workers = context_.workers_for(0.5 * static_cast<double>(size_));
  context_.parallel((out.size() + kPiece - 1) / kPiece, workers, [&](std::size_t piece, unsigned) {
    for (std::size_t at = piece * kPiece, end = std::min(out.size(), at + kPiece); at < end;) {
      const ssize_t got = pread(descriptor_, &out[at], end - at, static_cast<off_t>(position_ + at));
      if (got == 0) throw core::InputError("the file shrank while it was being read; try again");
      if (got < 0 && errno != EINTR) fail();
      at += std::max<ssize_t>(got, 0);
    }
  });
  position_ += out.size();
  if (position_ == size_) lseek(descriptor_, static_cast<off_t>(size_), SEEK_SET);
  return out.size();
}

std::size_t FileSource::read_stream(std::span<char> out) {
  constexpr int kPatienceMilliseconds = 10;
  for (;;) {
    context_.watch().poll();
    pollfd waiting{descriptor_, POLLIN, 0};
    const int ready = poll(&waiting, 1, kPatienceMilliseconds);
    if (ready == 0) continue;
    const ssize_t got = ready < 0 ? -1 : ::read(descriptor_, out.data(), out.size());
    if (got >= 0) return got;
    if (errno != EINTR && errno != EAGAIN) fail();
  }
}

}  // namespace dnfcount::dnf
