#pragma once

// What the commands dnfcount and cnfcount share.

#include <dnfcount/dnfcount.hpp>
#include <set>

namespace dnfcount::cli {

enum class Exit { done = 0, bad_input = 1, bad_usage = 2, stopped = 3 };

inline constexpr std::uint64_t kDefaultTop = 15;

/// A command line, parsed.
struct Request {
  std::vector<std::string> files;
  Options options;
  Runtime runtime;
  std::string method;
  /// Those of epsilon, delta and seed that the command line names. A stored sketch supplies the others.
  std::set<std::string> named;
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
  std::vector<std::string> terminals;
  std::vector<std::pair<std::string, double>> settings;
  std::optional<double> mission_time;
  // For cnfcount.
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
[[noreturn]] inline void refuse_input(const std::string& what) { throw Error(Error::Kind::input, what); }

/// Runs the whole command, and returns its exit status.
int run(const Program& program, int argc, const char* const* argv);

/// Makes the process-wide settings that a library may not: huge pages for the heap, errors rather than
/// signals from a closed pipe or a file size limit, and a handler that notes Ctrl-C.
void prepare_process();

/// Whether SIGINT or SIGTERM has arrived.
bool interrupted();

/// Returns the request, or the exit status after help, the version or a usage error has been printed.
std::variant<Request, Exit> parse_request(const Program& program, int argc, const char* const* argv);

/// Throws a usage Error if --stream, --merge or --save-sketch does not go with the other options.
void check_sketch_options(const Request& request, std::string_view default_method);
/// Throws an input Error if the command line names another epsilon, delta or seed than the sketch has.
void check_named_options(const Request& request, const Sketch& sketch);
/// Sketches `file`, or with --merge all the files. `file` is set to each while it is read, so that messages
/// name it. `runtime` gives the time that is left.
Sketch read_sketches(const Request& request, std::string& file, const ReadOptions& reading,
                     const std::function<Runtime()>& runtime);

}  // namespace dnfcount::cli
