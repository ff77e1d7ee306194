#include "dnf/io/files.hpp"

#include <fcntl.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <system_error>

#include "dnf/io/unicode.hpp"

namespace dnfcount::dnf {
namespace {

/// A file descriptor, which is closed at the end of its scope if it is `owned`.
struct Descriptor {
  bool owned;
  int number;

  ~Descriptor() {
    if (owned && number >= 0) close(number);
  }
};

[[noreturn]] void fail_to(std::string_view action, int error = errno) {
  reject("cannot ", action, " the file: ", std::generic_category().message(error));
}

/// Reads a file from its current position. It reads a regular file on several threads, and keeps polling the
/// watch while a pipe is silent.
///
/// It copies rather than maps: a mapped file counts towards peak memory, costs more in page faults than the
/// copy, and raises a signal if it is truncated meanwhile.
class FileSource final : public ByteSource {
 public:
  // Without O_NONBLOCK, opening a named pipe would wait for its writer, and no timeout could end the wait.
  FileSource(const std::filesystem::path& path, core::Context& context)
      : file_{path != "-",
              path != "-" ? open(path.c_str(), O_RDONLY | O_NONBLOCK | O_CLOEXEC) : STDIN_FILENO},
        context_(context) {
    if (file_.number < 0) fail_to("open");
    struct stat status {};
    if (fstat(file_.number, &status) != 0) fail_to("read");
    if (S_ISDIR(status.st_mode)) throw core::InputError("this is a directory; name the files in it");
    // Files under /sys and /proc claim sizes that they do not have, and none of them claims to be large.
    constexpr off_t kLarge = 1 << 16;
    if (!S_ISREG(status.st_mode) || status.st_size < kLarge) return;
    size_ = status.st_size;
    position_ = std::max<off_t>(lseek(file_.number, 0, SEEK_CUR), 0);
  }

  std::size_t read(std::span<char> out) override {
    if (position_ >= size_) return read_stream(out);
    return read_regular(out.first(std::min<std::uint64_t>(out.size(), size_ - position_)));
  }

  [[nodiscard]] std::uint64_t size_hint() const override { return size_; }

 private:
  std::size_t read_regular(std::span<char> out) {
    constexpr std::size_t kPiece = 128 << 10;
    const unsigned workers = context_.workers_for(0.5 * static_cast<double>(size_));
    context_.parallel((out.size() + kPiece - 1) / kPiece, workers, [&](std::size_t piece, unsigned) {
      for (std::size_t at = piece * kPiece, end = std::min(out.size(), at + kPiece); at < end;) {
        const ssize_t got = pread(file_.number, &out[at], end - at, static_cast<off_t>(position_ + at));
        if (got == 0) throw core::InputError("the file shrank while it was being read; try again");
        if (got < 0 && errno != EINTR) fail_to("read");
        at += std::max<ssize_t>(got, 0);
      }
    });
    position_ += out.size();
    if (position_ == size_) lseek(file_.number, static_cast<off_t>(size_), SEEK_SET);
    return out.size();
  }

  std::size_t read_stream(std::span<char> out) {
    constexpr int kPatienceMilliseconds = 10;
    for (;;) {
      context_.watch().poll();
      pollfd waiting{file_.number, POLLIN, 0};
      const int ready = poll(&waiting, 1, kPatienceMilliseconds);
      if (ready == 0) continue;
      const ssize_t got = ready < 0 ? -1 : ::read(file_.number, out.data(), out.size());
      if (got >= 0) return got;
      if (errno != EINTR && errno != EAGAIN) fail_to("read");
    }
  }

  Descriptor file_;
  core::Context& context_;
  std::uint64_t size_ = 0;
  std::uint64_t position_ = 0;
};

/// Closes the file. Returns 0, or the number of an error.
int write_and_close(int descriptor, std::string_view contents, bool durably) {
  int error = 0;
  while (error == 0 && !contents.empty()) {
    const ssize_t written = write(descriptor, contents.data(), contents.size());
    if (written < 0 && errno != EINTR) error = errno;
    contents.remove_prefix(std::max<ssize_t>(written, 0));
  }
  if (error == 0 && durably && fsync(descriptor) != 0) error = errno;
  return close(descriptor) != 0 && error == 0 ? errno : error;
}

/// The contents go to a new file beside the old one, reach the disk, and then take its name in one step.
int write_beside(const std::filesystem::path& path, const struct stat* old, std::string_view contents) {
  for (int attempt = 0;; ++attempt) {
    const std::filesystem::path fresh = path.parent_path() / core::text(".dnfcount-", getpid(), "-", attempt);
    const int descriptor = open(fresh.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (descriptor < 0 && errno == EEXIST) continue;
    if (descriptor < 0) return errno;
    if (old != nullptr) fchmod(descriptor, old->st_mode & 0777);
    int error = write_and_close(descriptor, contents, true);
    if (error == 0 && rename(fresh.c_str(), path.c_str()) != 0) error = errno;
    if (error != 0) unlink(fresh.c_str());
    return error;
  }
}

/// The entry of `folder` with this name, or else the one whose name differs as find_listed_file allows.
std::optional<std::filesystem::path> find_entry(const std::filesystem::path& folder, std::string name) {
  std::error_code error;
  if (exists(folder / name, error)) return folder / name;
  std::ranges::transform(name, name.begin(), lower_case);
  std::optional<std::filesystem::path> found;
  for (std::filesystem::directory_iterator entry(folder.empty() ? "." : folder, error), end;
       !error && entry != end; entry.increment(error)) {
    const std::string own = entry->path().filename();
    if (!is_word(own, name) && !is_word(own, name + ".gz") && !is_word(own, name + ".xz")) continue;
    if (found) {
      reject("both ", quoted_name(found->filename().native()), " and ", quoted_name(own),
             " could be the listed file; remove one");
    }
    found = folder / own;
  }
  return found;
}

}  // namespace

std::optional<std::filesystem::path> find_listed_file(const std::filesystem::path& list,
                                                      const std::filesystem::path& relative) {
  std::error_code error;
  if (list == "-" || !is_regular_file(list, error))
    reject("this lists other files, which are sought in its folder; give its path, or give those files");
  std::filesystem::path path = list.parent_path();
  const std::filesystem::path folder = canonical(path.empty() ? "." : path, error);
  if (error) fail_to("find the folder of", error.value());
  const auto refuse_path = [&] {
    reject(quoted_name(relative.native()), " is not under the folder of this file, so it is not read; ",
           "move it there, or give it as a further file");
  };
  const bool has_drive = relative.native().find(':') == 1;
  if (relative.is_absolute() || has_drive || std::ranges::count(relative, "..") > 0) refuse_path();
  for (const std::filesystem::path& part : relative) {
    const std::optional<std::filesystem::path> entry = find_entry(path, part);
    if (!entry) return std::nullopt;
    path = *entry;
    const std::filesystem::path real = canonical(path, error);
    if (error) return std::nullopt;
    if (std::ranges::mismatch(folder, real).in1 != folder.end()) refuse_path();
  }
  return is_regular_file(path, error) ? std::optional(path) : std::nullopt;
}

std::unique_ptr<ByteSource> open_file(const std::filesystem::path& path, core::Context& context) {
  return std::make_unique<FileSource>(path, context);
}

void replace_file(const std::filesystem::path& path, std::string_view contents) {
  struct stat old {};
  const bool exists = stat(path.c_str(), &old) == 0;
  int error = 0;
  if (exists && !S_ISREG(old.st_mode)) {
    const int descriptor = open(path.c_str(), O_WRONLY | O_CLOEXEC);
    error = descriptor < 0 ? errno : write_and_close(descriptor, contents, false);
  } else {
    std::error_code unresolved;
    const std::filesystem::path real = std::filesystem::canonical(path, unresolved);
    error = write_beside(unresolved ? path : real, exists ? &old : nullptr, contents);
  }
  if (error != 0) fail_to("write", error);
}

}  // namespace dnfcount::dnf
