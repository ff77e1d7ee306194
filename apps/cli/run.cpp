#include "apps/cli/run.hpp"

#include <chrono>
#include <new>

#include "apps/cli/console.hpp"
#include "apps/cli/process.hpp"
#include "core/text.hpp"

namespace dnfcount::cli {
namespace {

using core::text;

struct JobReport {
  std::string text = {};  ///< for standard output
  bool bad = false;
  bool stopped = false;
};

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
    if (request.verbose) runtime_.log = [this](std::string_view message) { complain(file_, 0, message); };
  }

  /// A bad file, or a target that is refused, has been explained when this returns.
  JobReport run() {
    try {
      std::variant<Formula, Model> input =
          program_.read(file_, request_, read_options(), model_options(), runtime_);
      if (runtime_.timeout) runtime_.timeout = std::max(*runtime_.timeout - seconds(), 0.0);
      Model* model = std::get_if<Model>(&input);
      return model != nullptr ? run(*model) : run(std::get<Formula>(input));
    } catch (const FileError& error) {
      complain(error.file().native(), error.line(), error.what());
    } catch (const Error& error) {
      if (error.kind() == Error::Kind::stopped) {
        Result result = Result::unknown(request_.options);
        result.read_seconds = seconds();
        return report(result);
      }
      complain(file_, error.line(), error.what());
    } catch (const std::bad_alloc&) {
      complain(file_, 0, "out of memory; free some, use fewer --threads, or lower --memory-limit");
    }
    return {.bad = true};
  }

 private:
  JobReport run(const Formula& formula) {
    if (!request_.targets.empty() || !request_.settings.empty() || request_.mission_time) {
      throw Error(Error::Kind::input,
                  "a numbered formula has no names or failure models, so --target, --set and --mission-time "
                  "do not apply to it");
    }
    return report(program_.count(formula, request_, runtime_));
  }

  JobReport run(Model& model) {
    for (const auto& [name, probability] : request_.settings) model.set_probability(name, probability);
    const std::vector<std::string> targets = request_.targets.empty() ? model.targets() : request_.targets;
    if (targets.empty()) {
      throw Error(Error::Kind::input,
                  "the model has no gate and no sequence; add the files that have them, using --with");
    }
    const std::vector<Answer> answers = quantify(model, targets, request_.options, runtime_);
    JobReport done{request_.json ? "" : presentation().table(answers)};
    for (const Answer& answer : answers) {
      if (!answer.refusal.empty())
        complain(file_, 0, text(core::quoted(answer.target), ": ", answer.refusal));
      if (answer.refusal.empty() && request_.json) done.text += presentation().json(answer) + "\n";
      done.bad = done.bad || !answer.refusal.empty();
      done.stopped = done.stopped || !answer.result.complete;
    }
    return done;
  }

  [[nodiscard]] JobReport report(const Result& result) const {
    return {.text = request_.json ? presentation().json(result) + "\n" : presentation().plain(result),
            .stopped = !result.complete};
  }

  [[nodiscard]] Presentation presentation() const {
    return {.file = file_,
            .bounds_only = request_.method == "bounds",
            .comments = !request_.quiet,
            .name_file = request_.files.size() > 1,
            .noun = program_.reads_clauses && !request_.complement ? "clauses" : "cubes",
            .machine = machine_};
  }

  ReadOptions read_options() {
    return {request_.as_dnf, request_.ignore_header,
            [this](std::uint64_t line, std::string_view message) { warn(file_, line, message); }};
  }

  ModelOptions model_options() {
    return {request_.mission_time.value_or(ModelOptions().mission_time),
            [this](const std::filesystem::path& file, std::uint64_t line, std::string_view message) {
              warn(file.native(), line, message);
            }};
  }

  void warn(std::string_view file, std::uint64_t line, std::string_view message) {
    if (!request_.quiet) complain(file, line, text("warning: ", message));
  }

  void complain(std::string_view file, std::uint64_t line, std::string_view message) {
    bar_.erase();
    write_error(text(file, line > 0 ? text(":", line) : "", ": ", message, "\n"));
  }

  [[nodiscard]] double seconds() const {
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
  }

  const Program& program_;
  const Request& request_;
  const std::string& file_;
  std::stop_source stop_;
  Runtime runtime_;
  ProgressBar bar_;
  std::string machine_ =
      text(runtime_.isa, ", ", runtime_.threads, runtime_.threads == 1 ? " thread" : " threads");
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

Exit count_files(const Program& program, const Request& request) {
  bool any_bad = false;
  bool any_stopped = false;
  for (const std::string& file : request.files) {
    if (interrupted()) return any_bad ? Exit::bad_input : Exit::stopped;
    const JobReport done = FileJob(program, request, file).run();
    if (!write_output(done.text, program.name)) return Exit::bad_input;
    any_bad = any_bad || done.bad;
    any_stopped = any_stopped || done.stopped;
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
