// Parses and checks the command line.

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <charconv>

#include "apps/cli/command.hpp"
#include "apps/cli/console.hpp"
#include "core/text.hpp"

namespace dnfcount::cli {
namespace {

/// CLI11 2.1 would wrap -1 into an unsigned option, read 010 as 8 and an empty value as 0.
template <class Value>
Value number(const std::string& word, std::string_view option) {
  Value value{};
  const char* end = word.data() + word.size();
  const auto [stop, fault] = std::from_chars(word.data(), end, value);
  if (fault == std::errc() && stop == end) return value;
  const std::string_view kind =
      std::is_integral_v<Value> ? "a whole number, 0 or more and not huge" : "a number such as 0.05";
  refuse_usage(core::text(option, " needs ", kind, ", not ", core::quoted(word)));
}

template <class Value, class Target>
CLI::Option* add_number(CLI::App& app, const std::string& names, const std::string& type, Target& target,
                        const std::string& help) {
  const std::string option = names.substr(names.find("--"));
  return app
      .add_option_function<std::string>(
          names, [&target, option](const std::string& word) { target = number<Value>(word, option); }, help)
      ->type_name(type);
}

std::string with_default(const std::string& help, const std::string& value) {
  return help + " (default: " + value + ")";
}

/// Splits NAME=P at the last =, since a name may have one and a number cannot.
std::pair<std::string, double> setting(const std::string& word) {
  const std::size_t mark = word.rfind('=');
  if (mark == 0 || mark == std::string::npos)
    refuse_usage(core::text("--set needs NAME=P, not ", core::quoted(word)));
  const std::string value = word.substr(mark + 1);
  const double probability = value == "true" ? 1 : value == "false" ? 0 : number<double>(value, "--set");
  if (!(probability >= 0 && probability <= 1))
    refuse_usage(core::text("--set needs a probability from 0 to 1, not ", core::quoted(value)));
  return {word.substr(0, mark), probability};
}

void define_model_options(CLI::App& app, Request& request) {
  const auto repeatable = [](CLI::Option* option, const std::string& type) {
    return option->type_name(type)->allow_extra_args(false)->multi_option_policy(
        CLI::MultiOptionPolicy::TakeAll);
  };
  repeatable(
      app.add_option("--with", request.with,
                     "More of the model: its further files, the events of cut sets, or a network's nodes"),
      "FILE");
  repeatable(app.add_option("--target", request.targets,
                            with_default("Only this gate or sequence", "all top gates and sequences")),
             "NAME");
  repeatable(
      app.add_option("--terminals", request.terminals,
                     with_default("A node of a network that has to be connected", "the file's, or all")),
      "NODE");
  const auto set = [&request](const std::vector<std::string>& words) {
    std::transform(words.begin(), words.end(), std::back_inserter(request.settings), setting);
  };
  repeatable(app.add_option_function<std::vector<std::string>>(
                 "--set", set, "Give an event or a gate the probability P; 0 and 1 switch a house event"),
             "NAME=P");
  add_number<double>(app, "--mission-time", "HOURS", request.mission_time,
                     with_default("For failure models", core::text(ModelOptions().mission_time)));
}

void define_options(CLI::App& app, const Program& program, Request& request) {
  using core::text;
  Options& options = request.options;
  std::string methods;
  for (const std::string& method : program.methods) methods += (methods.empty() ? "" : ", ") + method;

  app.option_defaults()->multi_option_policy(CLI::MultiOptionPolicy::TakeLast);
  app.add_option("FILE", request.files, "Inputs, plain or compressed with gzip or xz; - is standard input")
      ->multi_option_policy(CLI::MultiOptionPolicy::TakeAll)
      ->type_name("");
  add_number<double>(
      app, "-e,--epsilon", "E", options.epsilon,
      with_default("Be within a factor 1+E of the true count; in (0, 1]", text(options.epsilon)));
  add_number<double>(
      app, "-d,--delta", "D", options.delta,
      with_default("Fail to be so with probability at most D; in (0, 1)", text(options.delta)));
  add_number<std::uint64_t>(
      app, "-s,--seed", "N", options.seed,
      with_default("The same input, options and seed give the same result", text(options.seed)));
  app.add_option("-m,--method", request.method, with_default("One of " + methods, request.method))
      ->type_name("NAME")
      ->check(CLI::IsMember(program.methods).description(""));
  app.add_flag("--paper", options.paper, "Hash with the published threshold, repetitions and search");
  add_number<unsigned>(app, "-t,--threads", "N", request.runtime.threads,
                       with_default("Use up to N threads", "all available"));
  app.add_option("--isa", request.runtime.isa,
                 with_default("Use the kernels for sse2, avx2, avx512 or neon", "the best available"))
      ->type_name("NAME");
  add_number<double>(app, "--timeout", "SECONDS", request.runtime.timeout,
                     "For each file, stop after this time and print the interval proved so far");
  add_number<std::uint64_t>(
      app, "--memory-limit", "MIB", options.memory_limit_mib,
      with_default("Bound the engines' working memory", text(options.memory_limit_mib)));
  app.add_flag("--json", request.json, "Print each result as one line of JSON");
  if (program.reads_clauses) {
    app.add_flag("--complement", request.complement, "Count the non-models of a 'p dnf' file");
    add_number<unsigned>(app, "--repetitions", "K", request.repetitions,
                         with_default("For bounds, average each trial over K cells", "10"));
    app.add_flag("--plain-matrices", request.plain_matrices,
                 "For bounds, do not adapt the matrices to the models found");
  } else {
    define_model_options(app, request);
    app.add_flag("--stream", request.stream,
                 "Read flat cubes in one pass, in memory that does not grow with them");
    app.add_flag("--merge", request.merge,
                 "Give one result for the union of all FILEs, which are sketches or formulas");
    app.add_option("--save-sketch", request.save_sketch, "With --stream or --merge, also write the sketch")
        ->type_name("FILE");
    CLI::Option* importance =
        app.add_flag("--importance", request.importance, "Also say how much each event matters");
    add_number<std::uint64_t>(
        app, "--top", "N", request.top,
        with_default("Show this many events in the table of importance", text(kDefaultTop)))
        ->needs(importance);
    add_number<std::uint64_t>(app, "--samples", "N", request.samples,
                              "Also draw N independent models, each by its weight");
  }
  app.add_flag("--as-dnf", request.as_dnf, "Read the lines of a 'p cnf' file as cubes");
  app.add_flag("--ignore-header", request.ignore_header,
               "Accept another number of lines than the header declares");
  CLI::Option* quiet =
      app.add_flag("-q,--quiet", request.quiet, "Print no comments, warnings or progress bar");
  app.add_flag("-v,--verbose", request.verbose, "Explain each decision on standard error")->excludes(quiet);
  app.footer("Exit status: 0 done, 1 bad input, 2 bad usage, 3 stopped early.");
}

Exit print(std::string_view text, std::string_view name) {
  return write_output(text, name) ? Exit::done : Exit::bad_input;
}

}  // namespace

std::variant<Request, Exit> parse_request(const Program& program, int argc, const char* const* argv) {
  Request request;
  request.options = program.defaults;
  request.method = program.methods.front();
  bool show_version = false;
  CLI::App app(program.description, program.name);
  define_options(app, program, request);
  app.add_flag("--version", show_version, "Print the version and the instruction set in use");
  std::string fault;
  try {
    app.parse(argc, argv);
    for (const char* name : {"epsilon", "delta", "seed"}) {
      if (app.count(core::text("--", name)) > 0) request.named.insert(name);
    }
    request.runtime = request.runtime.resolved();
    if (show_version) {
      return print(core::text(program.name, " ", version(), " (", request.runtime.isa, ")\n"), program.name);
    }
    if (request.files.empty()) refuse_usage("name a file to count, or - for standard input");
    if (request.top == 0U) refuse_usage("--top needs a number above 0");
    ModelOptions{request.mission_time.value_or(0)}.check();
    check_sketch_options(request, program.methods.front());
    program.check(request);
    return request;
  } catch (const CLI::CallForHelp&) {
    return print(app.help(), program.name);
  } catch (const CLI::ParseError& error) {
    fault = error.what();
  } catch (const Error& error) {
    fault = error.what();
  }
  write_error(core::text(program.name, ": ", fault, "\nRun '", program.name, " --help' for the options.\n"));
  return Exit::bad_usage;
}

}  // namespace dnfcount::cli
