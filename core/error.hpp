#pragma once

#include <cstdint>
#include <stdexcept>
#include <string>

namespace dnfcount::core {

/// The input is wrong. `line` is 0 where no line is to blame.
class InputError : public std::runtime_error {
 public:
  explicit InputError(const std::string& what, std::uint64_t line = 0)
      : std::runtime_error(what), line_(line) {}
  [[nodiscard]] std::uint64_t line() const { return line_; }

 private:
  std::uint64_t line_;
};

/// An option is wrong, whatever the input.
class UsageError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// The request is valid, but it is past a stated limit of memory, work or precision.
class LimitError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Unwinds a computation whose deadline has passed or whose caller has asked it to stop.
class Stopped : public std::runtime_error {
 public:
  Stopped() : std::runtime_error("stopped early") {}
};

}  // namespace dnfcount::core
