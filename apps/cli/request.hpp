#pragma once

#include <dnfcount/dnfcount.hpp>
#include <functional>
#include <string>
#include <variant>
#include <vector>

namespace dnfcount::cli {

enum class Exit { done = 0, bad_input = 1, bad_usage = 2, stopped = 3 };

inline constexpr std::uint64_t kDefaultTop = 15;

/// A command line, parsed.
struct Request {
  std::vector<std::string> files;
  Options options;
  Runtime runtime;
  std::string method;
  // Which options the command line names. A stored sketch supplies the others.
  bool names_epsilon = false;
  bool names_delta = false;
  bool names_seed = false;
  bool json = false;
  bool as_dnf = false;
  bool ignore_header = false;
  bool quiet = false;
  bool verbose = false;
  bool importance = false;
  std::optional<std::uint64_t> top;
  std::optional<std::uint64_t> samples;
  bool stream = false;
  bool merge = false;
  std::optional<std::string> save_sketch;
  // For models with names.
  std::vector<std::string> with;
  std::vector<std::string> targets;
  std::vector<std::pair<std::string, double>> settings;
  std::optional<double> mission_time;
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
  /// Whether it reads CNF files unless told otherwise, and has the options for them.
  bool reads_clauses;
  /// Completes a request, and throws a usage Error if it is wrong.
  std::function<void(Request&)> check;
  std::function<AnyInput(const std::string& file, const Request&, const ReadOptions&, const ModelOptions&,
                         const Runtime&)>
      read;
  std::function<Result(const Formula&, const Request&, const Runtime&)> count;
};

[[noreturn]] inline void refuse_usage(const std::string& what) { throw Error(Error::Kind::usage, what); }

/// The request, or the exit status after help, the version or a usage error has been printed.
std::variant<Request, Exit> parse_request(const Program& program, int argc, const char* const* argv);

}  // namespace dnfcount::cli
