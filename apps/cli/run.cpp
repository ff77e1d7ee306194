#include "apps/cli/run.hpp"

#include <chrono>
#include <new>

#include "apps/cli/console.hpp"
#include "apps/cli/process.hpp"
#include "core/text.hpp"

namespace dnfcount::cli {
namespace {

using core::text;

/// Reads, counts and reports one file.
class FileJob {
 public:
  FileJob(const Program& program, const Request& request, const std::string& file)
      : program_(program), request_(request), file_(file), runtime_(request.runtime), bar_(!request.quiet) {
    runtime_.stop = stop_.get_token();
    runtime_.progress = [this](const Progress& progress) {
      if (interrupted()) stop_.request_stop();
      bar_.update(progress);
    };
    if (request.verbose) runtime_.log = [this](std::string_view message) { complain(0, message); };
  }

  /// Nothing if the file is bad, which has then been explained.
  std::optional<Result> count() {
    const auto seconds = [start = std::chrono::steady_clock::now()] {
      return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
    };
    try {
      const Formula formula = program_.read(file_, request_, read_options(), runtime_);
      if (runtime_.timeout) runtime_.timeout = std::max(*runtime_.timeout - seconds(), 0.0);
      return program_.count(formula, request_, runtime_);
    } catch (const Error& error) {
      if (error.kind() == Error::Kind::stopped) {
        Result result = Result::unknown(request_.options);
        result.read_seconds = seconds();
        return result;
      }
      complain(error.line(), error.what());
    } catch (const std::bad_alloc&) {
      complain(0, "out of memory; free some, use fewer --threads, or lower --memory-limit");
    }
    return std::nullopt;
  }

  std::string report(const Result& result) {
    bar_.erase();
    const std::string machine =
        text(runtime_.isa, ", ", runtime_.threads, runtime_.threads == 1 ? " thread" : " threads");
    const Presentation presentation{
        .file = file_,
        .bounds_only = request_.method == "bounds",
        .comments = !request_.quiet,
        .name_file = request_.files.size() > 1,
        .noun = program_.reads_clauses && !request_.complement ? "clauses" : "cubes",
        .machine = machine};
    return request_.json ? presentation.json(result) + "\n" : presentation.plain(result);
  }

 private:
  ReadOptions read_options() {
    return {request_.as_dnf, request_.ignore_header, [this](std::uint64_t line, std::string_view message) {
              if (!request_.quiet) complain(line, text("warning: ", message));
            }};
  }

  void complain(std::uint64_t line, std::string_view message) {
    bar_.erase();
    write_error(text(file_, line > 0 ? text(":", line) : "", ": ", message, "\n"));
  }

  const Program& program_;
  const Request& request_;
  const std::string& file_;
  std::stop_source stop_;
  Runtime runtime_;
  ProgressBar bar_;
};

Exit count_files(const Program& program, const Request& request) {
  bool any_bad = false;
  bool any_stopped = false;
  for (const std::string& file : request.files) {
    if (interrupted()) return any_bad ? Exit::bad_input : Exit::stopped;
    FileJob job(program, request, file);
    const std::optional<Result> result = job.count();
    if (result && !write_output(job.report(*result), program.name)) return Exit::bad_input;
    any_bad = any_bad || !result;
    any_stopped = any_stopped || (result && !result->complete);
  }
  return any_bad ? Exit::bad_input : any_stopped ? Exit::stopped : Exit::done;
}

}  // namespace

int run(const Program& program, int argc, const char* const* argv) {
  prepare_process();
  try {
    const std::variant<Request, Exit> parsed = parse_request(program, argc, argv);
    const Request* request = std::get_if<Request>(&parsed);
    return static_cast<int>(request != nullptr ? count_files(program, *request) : std::get<Exit>(parsed));
  } catch (const std::exception& error) {
    write_error(program.name);
    write_error(": ");
    write_error(dynamic_cast<const std::bad_alloc*>(&error) != nullptr ? "out of memory" : error.what());
    write_error("\n");
    return static_cast<int>(Exit::bad_input);
  }
}

}  // namespace dnfcount::cli
