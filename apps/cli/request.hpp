#pragma once

#include <dnfcount/dnfcount.hpp>
#include <functional>
#include <string>
#include <variant>
#include <vector>

#include "dnf/io/read_settings.hpp"

namespace dnfcount::cli {

enum class Exit { done = 0, bad_input = 1, bad_usage = 2, stopped = 3 };

/// A command line, parsed.
struct Request {
  std::vector<std::string> files;
  Options options;
  Runtime runtime;
  std::string method;
  bool json = false;
  bool as_dnf = false;
  bool ignore_header = false;

  bool quiet = false;
  bool verbose = false;
  // Of a CNF program alone.
  bool complement = false;
  std::optional<unsigned> repetitions;
  bool plain_matrices = false;
};

/// What tells `dnfcount` and `cnfcount` apart.
struct Program {
  std::string name;
  std::string description;
  std::vector<std::string> methods;  ///< the first is the default
  Options defaults;
  /// The format that it reads unless told otherwise.
  dnf::Format format;
  /// Completes a request, and throws UsageError if it is wrong.
  std::function<void(Request&)> check;
  std::function<Result(const Formula&, const Request&, const Runtime&)> count;
};

/// The request, or the exit status after help, the version or a usage error has been printed.
std::variant<Request, Exit> parse_request(const Program& program, int argc, const char* const* argv);

}  // namespace dnfcount::cli
