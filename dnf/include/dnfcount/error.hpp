#pragma once

// How dnfcount reports failures. dnfcount.hpp includes this header.

#include <cstdint>
#include <filesystem>
#include <functional>
#include <memory>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#pragma GCC visibility push(default)

namespace dnfcount {

/// A change to a call that may get it past an error. Each front end has its own words for these.
enum class Remedy {
  raise_epsilon,
  raise_delta,
  raise_memory_limit,
  set_timeout,
  use_auto_method,
  use_exact_method,
  try_another_method,
  count_without_sketch,
  add_file,    ///< to those of a model
  add_events,  ///< to a table of cut sets
  read_file_alone,
  read_as_model,
  read_as_dnf,
  count_complement,
  ignore_header,
  set_probability,
  run_each_phase  ///< of a mission, with its own probabilities and time
};

/// The remedy in terms of the `dnfcount` command, as in "raise --epsilon".
std::string_view command_words(Remedy remedy);

/// What is wrong, and what can be done about it.
struct Diagnosis {
  std::string cause;
  std::vector<Remedy> remedies = {};
  std::string advice = {};  ///< what else would help, in words that suit every front end

  /// The cause, the advice and the remedies as one sentence. A remedy whose `words` are empty is left out.
  [[nodiscard]] std::string sentence(const std::function<std::string_view(Remedy)>& words) const;
};

class Error : public std::runtime_error {
 public:
  enum class Kind {
    input,   ///< the formula, file or event is wrong
    usage,   ///< an option is wrong
    limit,   ///< the request is past a limit of memory, work or precision
    stopped  ///< the call was stopped; `count` returns a Result instead
  };

  /// Its what() is the diagnosis in the command's words.
  Error(Kind kind, Diagnosis diagnosis, std::uint64_t line = 0);
  Error(Kind kind, const std::string& what, std::uint64_t line = 0) : Error(kind, Diagnosis{what}, line) {}

  [[nodiscard]] Kind kind() const { return kind_; }
  /// The line of the file that is to blame, or 0.
  [[nodiscard]] std::uint64_t line() const { return line_; }
  [[nodiscard]] const Diagnosis& diagnosis() const { return *diagnosis_; }

 private:
  Kind kind_;
  std::uint64_t line_;
  std::shared_ptr<const Diagnosis> diagnosis_;  // shared, so that copying cannot throw
};

/// An input Error in one of a model's files.
class FileError : public Error {
 public:
  FileError(Diagnosis diagnosis, const std::filesystem::path& file, std::uint64_t line)
      : Error(Kind::input, std::move(diagnosis), line),
        file_(std::make_shared<const std::filesystem::path>(file)) {}
  FileError(const std::string& what, const std::filesystem::path& file, std::uint64_t line)
      : FileError(Diagnosis{what}, file, line) {}

  [[nodiscard]] const std::filesystem::path& file() const { return *file_; }

 private:
  std::shared_ptr<const std::filesystem::path> file_;
};

}  // namespace dnfcount

#pragma GCC visibility pop
