// Answers each file of a request, and reports the results and errors.

#include "apps/cli/command.hpp"
#include "apps/cli/console.hpp"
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
  FileJob(const Program& program, const Request& request, std::string file)
      : program_(program),
        request_(request),
        file_(std::move(file)),
        runtime_(request.runtime),
        bar_(!request.quiet) {
    runtime_.stop = stop_.get_token();
    runtime_.progress = [this](const Progress& progress) {
      if (interrupted()) stop_.request_stop();
      bar_.update(progress);
    };
    if (request.verbose) runtime_.log = [this](std::string_view message) { complain(file_, 0, message); };
  }

  /// Errors in the file, and targets that are refused, are printed here and not thrown.
  JobReport run() {
    const ReadOptions for_formula{request_.as_dnf, request_.ignore_header,
                                  [this](auto line, auto message) { warn(file_, line, message); }};
    const ModelOptions for_model{
        request_.mission_time.value_or(ModelOptions().mission_time),
        [this](auto& file, auto line, auto message) { warn(file.native(), line, message); },
        request_.terminals};
    bool reading = true;
    try {
      if (request_.merge || request_.stream)
        return run(read_sketches(request_, file_, for_formula, [this] { return for_part_of_time(1); }));
      AnyInput input = program_.read(file_, request_, for_formula, for_model, runtime_);
      reading = false;
      return std::visit([this](auto& read) { return this->run(read); }, input);
    } catch (const FileError& error) {
      complain(error.file().native(), error.line(), error.what());
    } catch (const Error& error) {
      if (error.kind() == Error::Kind::stopped) {
        Result result = Result::unknown(request_.options);
        result.read_seconds = seconds();
        return report({{"", "", result}}, request_.samples ? std::optional(Samples()) : std::nullopt);
      }
      complain(file_, error.line(), error.what());
    } catch (const std::bad_alloc&) {
      complain(file_, 0,
               reading && !program_.reads_clauses && request_.with.empty() && !request_.stream
                   ? "out of memory; --stream counts flat cubes without holding them"
                   : text("out of memory; free some, use fewer --threads, or lower --memory-limit",
                          program_.reads_clauses || request_.stream ? "" : ", or try --stream"));
    }
    return {.bad = true};
  }

 private:
  JobReport run(const Sketch& sketch) {
    refuse_model_options();
    if (request_.importance || request_.samples)
      refuse_input("a sketch keeps no cubes, so it cannot give importance or samples");
    if (request_.method != program_.methods.front())
      refuse_input("a sketch has a method of its own, so it takes no --method");
    check_named_options(request_, sketch);
    const Result result = sketch.estimate();
    JobReport done = report({{"", "", result}}, std::nullopt);
    if (!result.complete) {
      warn(file_, 0,
           text("stopped early, so the result covers only the ", result.cubes, " cubes read",
                request_.save_sketch ? ", and no sketch was saved" : ""));
    } else if (request_.save_sketch) {
      try {
        sketch.save(*request_.save_sketch);
      } catch (const Error& error) {
        complain(*request_.save_sketch, 0, error.what());
        done.bad = true;
      }
    }
    return done;
  }

  void refuse_model_options() const {
    if (!request_.targets.empty() || !request_.settings.empty() || request_.mission_time) {
      refuse_input(
          "a numbered formula has no names or failure models, so --target, --set and --mission-time "
          "do not apply to it");
    }
  }

  JobReport run(const Formula& formula) {
    refuse_model_options();
    std::optional<Samples> samples;
    draw(samples, 0.5, formula);
    const Runtime runtime = for_part_of_time(1);
    Importance found = request_.importance ? importance(formula, request_.options, runtime)
                                           : Importance{{"", "", program_.count(formula, request_, runtime)}};
    draw(samples, 1, formula);
    Result& result = found.answer.result;
    result.complete = result.complete && (!samples || samples->complete);
    return report(found, samples);
  }

  JobReport run(Model& model) {
    for (const auto& [name, probability] : request_.settings) model.set_probability(name, probability);
    const std::vector<std::string> targets =
        request_.targets.empty() ? model.targets() : model.targets(request_.targets);
    if (targets.empty()) {
      refuse_input("the model has no gate and no sequence; add the files that have them, using --with");
    }
    std::vector<std::optional<Samples>> drawn(targets.size());
    std::vector<std::string> refusals(targets.size());
    const auto draw_all = [&](double part) {
      for (std::size_t i = 0; i < targets.size(); ++i) {
        try {
          if (refusals[i].empty()) draw(drawn[i], part, model, targets[i]);
        } catch (const FileError& error) {  // an event has no value
          refusals[i] = error.what();
        } catch (const Error& error) {
          if (error.kind() != Error::Kind::limit) throw;
          refusals[i] = error.what();
        }
      }
    };
    draw_all(0.5 / static_cast<double>(targets.size()));
    std::vector<Importance> found = quantified(model, targets);
    draw_all(1);
    std::vector<Answer> answers;
    JobReport done;
    for (Importance& one : found) {
      Answer& answer = one.answer;
      const std::optional<Samples>& samples = drawn[answers.size()];
      if (answer.refusal.empty()) answer.refusal = refusals[answers.size()];
      answer.result.complete = answer.result.complete && (!samples || samples->complete);
      answers.push_back(answer);
      if (answer.refusal.empty()) {
        done.text += with_details(request_.json ? presentation().json(answer) : "", one, samples);
      } else {
        const std::optional<FileError>& cause = answer.missing_value;
        complain(cause ? cause->file().native() : file_, cause ? cause->line() : 0,
                 text(core::quoted(answer.target), ": ", answer.refusal));
      }
      done.bad = done.bad || !answer.refusal.empty();
      done.stopped = done.stopped || !answer.result.complete;
    }
    if (!request_.json) done.text.insert(0, presentation().table(answers));
    return done;
  }

  std::vector<Importance> quantified(const Model& model, std::span<const std::string> targets) {
    const Runtime runtime = for_part_of_time(1);
    if (request_.importance) return importance(model, targets, request_.options, runtime);
    std::vector<Importance> found;
    for (Answer& answer : quantify(model, targets, request_.options, runtime))
      found.push_back({std::move(answer)});
    return found;
  }

  /// Draws the samples that were asked for, in that `part` of the time that is left, unless `samples` has
  /// them already. They come before the count, since too many are refused at once. If they are stopped, they
  /// are drawn again in the time that the count leaves.
  template <class... Input>
  void draw(std::optional<Samples>& samples, double part, const Input&... input) const {
    if (!request_.samples || (samples && samples->complete)) return;
    Samples again = sample(input..., *request_.samples, request_.options, for_part_of_time(part));
    if (!samples || again.complete || again.models.size() > samples->models.size())
      samples = std::move(again);
  }

  /// A result's text, with the importance and the samples if they were asked for.
  [[nodiscard]] std::string with_details(std::string out, const Importance& found,
                                         const std::optional<Samples>& samples) const {
    if (request_.json) {
      if (request_.importance) out = Presentation::with_importance(std::move(out), found);
      if (samples) out = Presentation::with_samples(std::move(out), *samples);
      out += '\n';
      return out;
    }
    if (request_.importance) out += presentation().table(found, request_.top.value_or(kDefaultTop));
    if (samples) out += presentation().lines(*samples, found.answer.target);
    return out;
  }

  /// Returns the runtime with that part of what is left of the file's timeout.
  [[nodiscard]] Runtime for_part_of_time(double part) const {
    Runtime runtime = runtime_;
    if (runtime.timeout) runtime.timeout = std::max(*runtime.timeout - seconds(), 0.0) * part;
    return runtime;
  }

  [[nodiscard]] JobReport report(const Importance& found, const std::optional<Samples>& samples) const {
    const Result& result = found.answer.result;
    const Presentation shown = presentation();
    return {.text = with_details(request_.json ? shown.json(result) : shown.plain(result), found, samples),
            .stopped = !result.complete};
  }

  [[nodiscard]] Presentation presentation() const {
    return {.file = file_,
            .bounds_only = request_.method == "bounds",
            .comments = !request_.quiet,
            .name_file = request_.files.size() > 1 && !request_.merge,
            .noun = program_.reads_clauses && !request_.complement ? "clauses" : "cubes",
            .machine = machine_};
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
  std::string file_;
  std::stop_source stop_;
  Runtime runtime_;
  ProgressBar bar_;
  std::string machine_ =
      text(runtime_.isa, ", ", runtime_.threads, runtime_.threads == 1 ? " thread" : " threads");
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

/// A bad file outweighs a stopped one in the exit status.
Exit count_files(const Program& program, const Request& request) {
  Exit status = Exit::done;
  for (const std::string& file : request.merge ? std::vector{request.files.front()} : request.files) {
    if (interrupted()) return status == Exit::done ? Exit::stopped : status;
    const JobReport done = FileJob(program, request, file).run();
    if (!write_output(done.text, program.name)) return Exit::bad_input;
    if (done.bad) status = Exit::bad_input;
    if (done.stopped && status == Exit::done) status = Exit::stopped;
  }
  return status;
}

}  // namespace

int run(const Program& program, int argc, const char* const* argv) {
  prepare_process();
  try {
    const std::variant<Request, Exit> parsed = parse_request(program, argc, argv);
    const Request* request = std::get_if<Request>(&parsed);
    return static_cast<int>(request != nullptr ? count_files(program, *request) : std::get<Exit>(parsed));
  } catch (const std::exception& error) {
    const char* cause =
        dynamic_cast<const std::bad_alloc*>(&error) != nullptr ? "out of memory" : error.what();
    // The parts are not joined, since that would need memory.
    for (const char* part : {program.name.c_str(), ": ", cause, "\n"}) write_error(part);
    return static_cast<int>(Exit::bad_input);
  }
}

}  // namespace dnfcount::cli
