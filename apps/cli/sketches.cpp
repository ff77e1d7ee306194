// The options --stream and --merge.

#include <algorithm>
#include <fstream>

#include "apps/cli/command.hpp"
#include "core/text.hpp"

namespace dnfcount::cli {
namespace {

/// Whether the file is no sketch, and is either one of the `inputs` or named like a formula.
bool is_formula(const std::filesystem::path& file, std::span<const std::string> inputs) {
  std::error_code ignored;
  if (!std::filesystem::is_regular_file(file, ignored)) return false;
  std::string mark(8, ' ');
  if (!std::ifstream(file).read(mark.data(), std::ssize(mark)) || mark == "DNFSKTCH") return false;
  return file.extension() == ".dnf" || file.stem().extension() == ".dnf" ||
         std::ranges::any_of(inputs, [&](const std::string& input) {
           return std::filesystem::equivalent(file, input, ignored);
         });
}

/// Only a stored sketch can be read without a valid epsilon. A formula is refused at its first cubes.
bool is_stored_sketch(const std::string& file, const Runtime& runtime) {
  try {
    Sketch::read(file, {.epsilon = 0}, {}, runtime);
    return true;
  } catch (const Error&) {
    return false;
  }
}

/// Puts a stored sketch first, since the formulas have to be sketched with its options. A pipe can be read
/// only once, so it cannot be examined. Pipes therefore come next, in case one has a sketch.
std::vector<std::string> merge_order(std::vector<std::string> files,
                                     const std::function<Runtime()>& runtime) {
  const auto regular = std::stable_partition(files.begin(), files.end(), [](const std::string& file) {
    std::error_code ignored;
    return file == "-" || !std::filesystem::is_regular_file(file, ignored);
  });
  const auto stored =
      std::find_if(regular, files.end(), [&](auto& file) { return is_stored_sketch(file, runtime()); });
  if (stored != files.end()) std::rotate(files.begin(), stored, stored + 1);
  return files;
}

}  // namespace

void check_sketch_options(const Request& request, std::string_view default_method) {
  if (!request.stream && !request.merge) {
    if (request.save_sketch) refuse_usage("--save-sketch needs --stream or --merge");
    return;
  }
  const std::string_view option = request.merge ? "--merge" : "--stream";
  if (request.importance || request.samples)
    refuse_usage(core::text("a sketch keeps no cubes, so ", option, " cannot give importance or samples"));
  if (request.method != default_method)
    refuse_usage(core::text(option, " has a method of its own, so it takes no --method"));
  if (!request.with.empty() || !request.targets.empty() || !request.settings.empty() ||
      request.mission_time || !request.terminals.empty())
    refuse_usage(core::text(option, " takes only numbered formulas, so the options for models do not apply"));
  if (request.save_sketch == "-")
    refuse_usage("standard output has the result, so --save-sketch needs a file");
  if (request.save_sketch && !request.merge && request.files.size() > 1)
    refuse_usage("one sketch of several files needs --merge");
  if (request.save_sketch && is_formula(*request.save_sketch, request.files))
    refuse_usage(
        core::text("--save-sketch would overwrite the formula ", core::quoted(*request.save_sketch)));
}

void check_named_options(const Request& request, const Sketch& sketch) {
  const auto check = [&](auto Options::*member, const std::string& name) {
    const auto stored = sketch.options().*member;
    const auto given = request.options.*member;
    if (request.named.contains(name) && given != stored)
      refuse_input(core::text("the sketch was made with the ", name, " ", stored, ", not ", given));
  };
  check(&Options::epsilon, "epsilon");
  check(&Options::delta, "delta");
  check(&Options::seed, "seed");
}

Sketch read_sketches(const Request& request, std::string& file, const ReadOptions& reading,
                     const std::function<Runtime()>& runtime) {
  std::optional<Sketch> all;
  Options options = request.options;
  for (const std::string& next : request.merge ? merge_order(request.files, runtime) : std::vector{file}) {
    file = next;
    Sketch part = Sketch::read(file, options, reading, runtime());
    check_named_options(request, part);
    const bool complete = part.complete();
    if (all) {
      all->merge(part);
    } else {
      options.epsilon = part.options().epsilon;
      options.delta = part.options().delta;
      options.seed = part.options().seed;
      all = std::move(part);
    }
    if (!complete) break;
  }
  if (request.merge) file = request.files.front();
  return std::move(all.value());
}

}  // namespace dnfcount::cli
