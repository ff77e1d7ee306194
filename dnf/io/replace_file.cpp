// The contents go to a new file beside the old one, reach the disk, and then take its name in one step.

#include "dnf/io/replace_file.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <system_error>

#include "core/error.hpp"
#include "core/text.hpp"

namespace dnfcount::dnf {
namespace {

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

}  // namespace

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
  if (error != 0) throw core::InputError("cannot write the file: " + std::generic_category().message(error));
}

}  // namespace dnfcount::dnf
